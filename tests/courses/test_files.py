import pytest

from core.errors import NotFound
from courses.authoring.content import delete_lesson
from courses.authoring.files import attach_file
from tests.support.factories import make_course, picture


def test_an_upload_holds_no_transaction_and_goes_if_its_lesson_has(root, stores):
    course = make_course()
    kept, deleted = course.lessons.all()
    attached = attach_file(course, kept, picture(), actor=root)
    delete_lesson(deleted, actor=root)
    with pytest.raises(NotFound):
        attach_file(course, deleted, picture(), actor=root)
    assert stores.in_transaction == [False, False]
    assert stores.kept() == [attached.file.name]
