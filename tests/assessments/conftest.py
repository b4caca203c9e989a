import pytest

from accounts.models import Role
from courses.access.enrollment import enroll
from tests.support.factories import make_course, make_user


@pytest.fixture
def teacher(db):
    return make_user("Tess Teacher", role=Role.TEACHER)


@pytest.fixture
def course(student, teacher):
    enroll(student, course := make_course(instructor=teacher))
    return course


@pytest.fixture
def lesson(course):
    return course.lessons.first()


@pytest.fixture
def sam(pages, student):
    return pages(student)
