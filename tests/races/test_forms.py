from functools import partial

from courses.access.enrollment import enroll
from courses.models import LessonQuestion
from payments.models import BatchFee
from tests.support.factories import make_course
from tests.support.forms import Tab
from tests.support.payments import make_school


def test_a_form_sent_many_times_at_once_has_one_result(at_once, pages):
    school = make_school()
    tab = Tab(pages(school.admin), "/staff/payments/batchfee/add/", "amount")
    form = {"name": "Books", "amount": "15", "batch": school.batch.pk, "first_due_on": "2020-01-01", "_continue": ""}
    replies = at_once([partial(tab.send, form)] * 8)
    assert {reply.url for reply in replies} == {
        f"/staff/payments/batchfee/{BatchFee.objects.get(name='Books').pk}/change/"
    }


def test_a_key_sent_many_times_at_once_has_one_result(at_once, api, student):
    enroll(student, course := make_course())
    address, key = f"/api/v1/lessons/{course.lessons.first().pk}/questions", {"Idempotency-Key": "once"}
    replies = at_once(partial(api(student).post, address, {"text": "Why?"}, headers=key) for _each in range(8))
    assert {reply.json()["data"]["id"] for reply in replies} == {str(LessonQuestion.objects.get().pk)}


def test_of_admins_who_change_one_field_at_once_all_but_one_are_shown_a_conflict(at_once, pages, root):
    lesson = make_course().lessons.first()
    tabs = [Tab(pages(root), f"/staff/courses/lesson/{lesson.pk}/change/", "content") for _each in range(6)]
    replies = at_once(partial(tab.send, {"content": f"Text {number}"}) for number, tab in enumerate(tabs))
    lesson.refresh_from_db()
    assert [f"Text {number}" for number, reply in enumerate(replies) if reply.status_code == 302] == [lesson.content]
