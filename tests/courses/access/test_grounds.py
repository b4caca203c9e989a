from datetime import timedelta

import pytest
from django.contrib.auth.models import AnonymousUser
from django.utils import timezone

from accounts.models import Role
from courses.access.assignments import assign_course, unassign_course
from courses.access.enrollment import grant_course, withdraw
from courses.access.rules import access_to, open_courses
from courses.models import AccessPass, Course, Ground
from courses.progress.recording import record_progress
from courses.progress.summaries import progress_in, studies_of
from institutions.members import memberships
from institutions.models import Institution, MemberRole, Plan
from tests.support.factories import make_batch, make_course, make_institution, make_member, make_user
from tests.support.school import give_timetable

pytestmark = pytest.mark.django_db

DAY = timedelta(days=1)


@pytest.fixture
def course():
    return make_course(price=50)


def test_losing_one_ground_leaves_the_others_and_the_progress(course, root):
    member = make_member(make_institution(plan=Plan.CATALOGUE))
    own = grant_course(member, course, actor=root)
    AccessPass.objects.create(user=member)
    record_progress(member, course.lessons.first(), completed=True)
    assert access_to(member, course).ground == Ground.OWN
    withdraw(own, actor=root)
    assert access_to(member, course).ground == Ground.INSTITUTION
    memberships.remove_member(member.memberships.get(), actor=root)
    assert access_to(member, course).ground == Ground.PASS
    member.passes.update(expires_at=timezone.now())
    assert not access_to(member, course).is_entitled
    assert progress_in(member, course).percent == 50
    course.refresh_from_db()
    assert course.students_count == 1


def test_a_batch_opens_its_course_to_its_own_students_only(course, root):
    school = make_institution()
    batch = make_batch(school)
    seated, other = make_member(school, batch=batch), make_member(school, batch=make_batch(school))
    assign_course(school, course, batch, actor=root)
    late = make_member(school, batch=batch)
    unassign_course(school, course, batch, actor=root)
    too_late = make_member(school, batch=batch)
    assert [access_to(user, course).is_entitled for user in (seated, late, other, too_late)] == [
        True,
        True,
        False,
        False,
    ]
    assert [study.course for study in studies_of(late)] == [course]


@pytest.mark.parametrize(
    ("of_institution", "of_membership"),
    [
        ({"is_active": False}, {}),
        ({"contract_end": timezone.now() - DAY}, {}),
        ({"contract_start": timezone.now() + DAY}, {}),
        ({}, {"is_active": False}),
        ({}, {"is_confirmed": False}),
        ({}, {"role": MemberRole.GUEST}),
    ],
)
def test_a_membership_that_is_not_live_opens_nothing(course, of_institution, of_membership):
    member = make_member(make_institution(plan=Plan.CATALOGUE))
    assert len(studies_of(member)) == 1
    Institution.objects.update(**of_institution)
    member.memberships.update(**of_membership)
    assert not access_to(member, course).is_entitled
    assert studies_of(member) == []


def test_watched_time_only_rises_and_position_may_fall(student, root, course):
    grant_course(student, course, actor=root)
    lesson = course.lessons.first()
    first = record_progress(student, lesson, watched_seconds=90, position_seconds=90, completed=True, started=True)
    record_progress(student, lesson, watched_seconds=10, position_seconds=5)
    last = record_progress(student, lesson, started=True)
    assert (last.watched_seconds, last.position_seconds, last.watch_count) == (90, 5, 2)
    assert last.completed_at == first.completed_at
    assert last.updated_at > last.completed_at
    assert last.lesson_id == lesson.pk


def test_the_list_of_open_courses_agrees_with_each_course(root):
    school = make_institution()
    batch, other_batch = make_batch(school), make_batch(school)
    member = make_member(school, batch=batch)
    courses = bought, for_all, for_batch, outlasting, for_others, elsewhere = [make_course(price=50) for _ in range(6)]
    for course, given_to in [(bought, None), (for_all, None), (for_batch, batch), (outlasting, batch)]:
        assign_course(school, course, given_to, actor=root)
    unassign_course(school, outlasting, batch, actor=root)
    assign_course(school, for_others, other_batch, actor=root)
    assign_course(make_institution(), elsewhere, actor=root)
    grant_course(member, bought, actor=root)
    member.enrollments.filter(course__in=[for_all, for_batch]).delete()

    def grounds():
        listed = dict(open_courses(member))
        assert [listed.get(course) for course in courses] == [access_to(member, course).ground for course in courses]
        return [listed.get(course) for course in courses]

    assert grounds() == [Ground.OWN, *[Ground.INSTITUTION] * 3, None, None]
    AccessPass.objects.create(user=member)
    assert grounds() == [Ground.OWN, *[Ground.INSTITUTION] * 3, Ground.PASS, Ground.PASS]
    Institution.objects.filter(pk=school.pk).update(plan=Plan.CATALOGUE)
    assert grounds() == [Ground.OWN, *[Ground.INSTITUTION] * 5]


def test_a_draft_is_for_its_authors_alone(root, student, course):
    teacher, colleague = make_user(role=Role.TEACHER), make_user(role=Role.TEACHER)
    draft = make_course(instructor=teacher, is_published=False)

    def is_author(user):
        answer = access_to(user, draft).is_author
        assert set(Course.objects.visible_to(user)) == ({course, draft} if answer else {course})
        return answer

    assert list(map(is_author, [root, teacher, colleague, student, AnonymousUser()])) == [True, True, *[False] * 3]
    teacher.role = Role.STUDENT
    assert not is_author(teacher)


def test_a_teacher_opens_the_courses_of_the_batches_that_they_teach(pages, course, root):
    school = make_institution()
    own, other = give_timetable(make_batch(school)), give_timetable(make_batch(school))
    assign_course(school, course, own.batch, actor=root)
    address = course.lessons.first().get_absolute_url()
    assert [pages(each.teacher).get(address).status_code for each in (own, other)] == [200, 403]
