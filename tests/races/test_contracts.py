from decimal import Decimal
from functools import partial

import pytest

from accounts.authentication import devices
from accounts.models import SignIn
from courses.models import Course, Enrollment, LessonProgress
from payments.models import Payment
from tests.support.api import ApiClient, token_for
from tests.support.factories import PASSWORD, make_course, make_user, platform_admin

pytestmark = pytest.mark.django_db(transaction=True)


def statuses(at_once, user, requests):
    token = user and token_for(user)
    replies = at_once(partial(ApiClient(token=token).post, *request) for request in requests)
    return sorted(reply.status_code for reply in replies)


def test_parallel_enrolments_through_both_contracts_enrol_once(at_once):
    course = make_course()
    routes = [(f"/user/enrollments/{course.slug}",), ("/api/v1/enrollments/free", {"course_id": str(course.pk)})]
    assert statuses(at_once, make_user(), routes * 4) == [201] + [409] * 7
    assert (Enrollment.objects.count(), Course.objects.get().students_count) == (1, 1)


def test_parallel_reports_leave_one_row_with_the_highest_time(at_once):
    course = make_course(lessons=[{"is_free": True}])
    path = f"/courses/{course.slug}/lessons/{course.lessons.get().pk}/progress"
    reports = [(path, {"completed": True, "watchedSeconds": seconds}) for seconds in range(20)]
    assert statuses(at_once, make_user(), reports) == [200] * 20
    assert LessonProgress.objects.get().watched_seconds == 19


def test_parallel_transfers_leave_one_pending(at_once):
    course = make_course(price=Decimal(5))
    body = {"course_id": str(course.pk), "payer_name": "Sam", "payer_phone": "555", "transfer_reference": "FT"}
    assert statuses(at_once, make_user(), [("/api/v1/payments/bank-transfer", body)] * 6) == [201] + [409] * 5
    assert Payment.objects.count() == 1


def test_parallel_sign_ins_keep_to_the_device_limit(at_once):
    devices.set_limit(2, actor=platform_admin())
    body = {"email": make_user().email, "password": PASSWORD}
    assert (
        statuses(at_once, None, [("/api/v1/auth/login", {**body, "device_id": name}) for name in "abcdef"]) == [200] * 6
    )
    assert SignIn.objects.live().count() == 2
