"""Each route's queries, signing in included, with enough data that one query a row would show."""

from decimal import Decimal

from django.db import connection
from django.test.utils import CaptureQueriesContext

from courses.access.enrollment import enroll
from courses.outline import outline_of
from courses.progress.recording import record_progress
from payments.checkout import Transfer, submit_payment
from tests.support.factories import make_course, make_institution, make_member

BUDGETS = {
    "GET /courses": 3,
    "GET /courses/featured": 2,
    "GET /courses/my/enrolled": 3,
    "GET /courses/{slug}": 3,
    "GET /courses/{slug}/lessons/{lesson}": 4,
    "POST /courses/{slug}/lessons/{lesson}/progress": 4,
    "GET /courses/{slug}/progress": 3,
    "GET /user/enrollments": 3,
    "GET /user/enrollments/{slug}": 4,
    "PUT /user/lessons/{lesson}/progress": 4,
    "POST /user/lessons/{lesson}/complete": 5,
    "GET /admin/users": 4,
    "GET /api/v1/courses": 3,
    "GET /api/v1/courses/{slug}": 3,
    "GET /api/v1/courses/{slug}/lessons/{lesson}": 4,
    "POST /api/v1/lessons/{lesson}/progress": 5,
    "POST /learn/lessons/{lesson}/progress": 4,
    "GET /api/v1/enrollments": 3,
    "GET /api/v1/payments": 3,
    "GET /api/v1/dashboard": 6,
}


def test_budgets(api, root):
    for _ in range(4):
        make_member(make_institution())
        submit_payment(make_course(price=Decimal(5), lessons=0), Transfer("Payer", reference="FT"), actor=root)
        enroll(root, course := make_course(is_featured=True, lessons=4))
        for lesson in course.lessons.all():
            record_progress(root, lesson, completed=True)
    outline_of(course)
    client, spent = api(root), {}
    for route in BUDGETS:
        method, path = route.format(slug=course.slug, lesson=lesson.pk).split()
        with CaptureQueriesContext(connection) as queries:
            assert client.send(method, path, {"courseId": course.slug}).status_code == 200
        spent[route] = len(queries)
    assert {route: count for route, count in spent.items() if count > BUDGETS[route]} == {}
