from datetime import timedelta
from itertools import product

import pytest
from django.contrib.auth.models import AnonymousUser
from django.utils import timezone

from accounts.models import Role
from courses.access.assignments import assign_course, unassign_course
from courses.access.enrollment import grant_course, withdraw
from courses.access.rules import access_to, open_courses
from courses.authoring.courses import update_course
from courses.models import AccessPass, Course, Enrollment, Ground
from courses.progress.recording import record_progress
from courses.progress.summaries import progress_in, studies_of
from institutions.members import memberships
from institutions.models import Institution, MemberRole, Membership, Plan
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


def test_every_form_of_the_access_rule_agrees(course):
    """The rule is written three ways for speed: for one course, for the catalogue, and over enrolments."""
    now = timezone.now()
    periods = [None, {}, {"expires_at": now + DAY}, {"expires_at": now - DAY}, {"withdrawn_at": now}]
    open_school, lapsed_school = make_institution(), make_institution(contract_end=now - DAY)
    places = [None, (open_school, {}), (open_school, {"is_active": False}), (open_school, {"ended_at": now})]
    seen = set()
    for own, access_pass, place in product(periods, periods, [*places, (lapsed_school, {})]):
        user = make_user()
        if own is not None:
            Enrollment.objects.create(user=user, course=course, **own)
        if access_pass is not None:
            AccessPass.objects.create(user=user, **access_pass)
            Enrollment.objects.create(user=user, course=course, ground=Ground.PASS)
        if place:
            Membership.objects.create(user=user, institution=place[0], **place[1])
            Enrollment.objects.create(user=user, course=course, ground=Ground.INSTITUTION, institution=place[0])
        holds = {
            Ground.OWN: own in periods[1:3],
            Ground.INSTITUTION: place == places[1],
            Ground.PASS: access_pass in periods[1:3],
        }
        grounds = [ground for ground, is_held in holds.items() if is_held]
        seen.add(first := next(iter(grounds), None))
        assert access_to(user, course).ground == dict(open_courses(user)).get(course) == first
        assert {each.ground for each in user.enrollments.live()} == set(grounds)
        assert bool(studies_of(user)) == bool(grounds)
    assert seen == {None, *Ground}


def test_a_draft_is_for_its_authors_alone(root, student, course):
    teacher, colleague = make_user(role=Role.TEACHER), make_user(role=Role.TEACHER)
    draft = make_course(instructor=teacher, is_published=False)

    def is_author(user):
        answer = access_to(user, draft).is_author
        assert set(Course.objects.visible_to(user)) == ({course, draft} if answer else {course})
        return answer

    assert list(map(is_author, [root, teacher, colleague, student, AnonymousUser()])) == [True, True, *[False] * 3]
    update_course(draft, {"instructor": colleague}, actor=root)
    assert list(map(is_author, [teacher, colleague])) == [False, True]


def test_a_teacher_opens_the_courses_of_the_batches_that_they_teach(pages, course, root):
    school = make_institution()
    own, other = give_timetable(make_batch(school)), give_timetable(make_batch(school))
    assign_course(school, course, own.batch, actor=root)
    address = course.lessons.first().get_absolute_url()
    assert [pages(each.teacher).get(address).status_code for each in (own, other)] == [200, 403]
