from functools import partial
from threading import Barrier

from courses.access import enrollment
from courses.models import Enrollment, LessonProgress
from tests.support.factories import make_course, make_user


def test_twenty_completions_at_once_leave_one_row(at_once, pages, student):
    enrollment.enroll(student, course := make_course())
    address = f"{course.lessons.first().get_absolute_url()}complete/"
    replies = at_once([partial(pages(student).post, address) for _ in range(20)])
    assert {reply.status_code for reply in replies} == {302}
    assert LessonProgress.objects.get().is_completed
    assert ">50%<" in pages(student).get(course.get_absolute_url()).text


def test_watch_reports_at_once_keep_the_highest_and_count_every_start(at_once, pages, student):
    enrollment.enroll(student, course := make_course())
    address = f"{course.lessons.first().get_absolute_url()}watch/"
    at_once([partial(pages(student).post, address, {"watched_seconds": n, "started": "true"}) for n in range(10)])
    assert LessonProgress.objects.values_list("watched_seconds", "watch_count").get() == (9, 10)


def test_enrolments_at_once_leave_one_each_and_count_one_each(at_once, pages, student):
    course, people = make_course(), [student] * 8 + [make_user() for _ in range(4)]
    replies = at_once([partial(pages(person).post, f"/catalog/{course.slug}/enroll/") for person in people])
    assert {reply.status_code for reply in replies} == {302}
    course.refresh_from_db()
    assert (Enrollment.objects.count(), course.students_count) == (5, 5)


def test_without_the_lock_one_student_is_counted_twice(at_once, student, monkeypatch):
    course, both_have_looked = make_course(), Barrier(2)
    column = enrollment.F

    def after_both_have_looked(name):
        both_have_looked.wait(10)
        return column(name)

    monkeypatch.setattr(enrollment, "lock", lambda row: row)
    monkeypatch.setattr(enrollment, "F", after_both_have_looked)
    at_once([partial(enrollment.enroll, student, course)] * 2)
    course.refresh_from_db()
    assert course.students_count == 2
