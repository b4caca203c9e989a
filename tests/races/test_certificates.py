from functools import partial

from courses.access.enrollment import enroll
from courses.certificates.awards import certificates_of
from courses.models import Certificate
from courses.progress.recording import record_progress
from notifications.models import Notification
from tests.support.factories import make_course


def test_completing_every_lesson_at_once_earns_one_certificate(at_once, pages, student):
    enroll(student, course := make_course(lessons=5))
    addresses = [f"{lesson.get_absolute_url()}complete/" for lesson in course.lessons.all()] * 3
    replies = at_once([partial(pages(student).post, address) for address in addresses])
    assert {reply.status_code for reply in replies} == {302}
    assert (Certificate.objects.count(), Notification.objects.filter(kind="certificate").count()) == (1, 1)


def test_claiming_one_many_times_at_once_issues_it_once(at_once, student):
    course = make_course(lessons=[{"is_free": True}])
    record_progress(student, course.lessons.get(), completed=True)
    enroll(student, course)
    assert at_once([lambda: certificates_of(student).count()] * 10) == [1] * 10
    assert Notification.objects.filter(kind="certificate").count() == 1
