from datetime import timedelta
from functools import partial

from django.utils import timezone

from accounts.models import SignIn
from core.models import Job
from families import absences
from families.tasks import queue_weekly_summaries
from tests.support.families import seat_ward, take_registers
from tests.support.school import make_timetabled_batch

NOOR = "noor@example.org"


def enrol(office):
    batch = make_timetabled_batch(office.institution)
    return batch, seat_ward(office, batch, "Mina Example", NOOR)


def test_a_link_used_many_times_at_once_signs_in_once(at_once, office, pages, mailbox):
    enrol(office)
    pages().post("/family/sign-in", {"email": NOOR})
    replies = at_once([partial(pages().post, mailbox.link(NOOR)) for _ in range(6)])
    assert sorted(reply.status_code for reply in replies) == [302, *[400] * 5]
    assert SignIn.objects.count() == 1


def test_several_workers_at_once_send_one_of_each_mail(at_once, office, mailbox, time_machine):
    take_registers(*enrol(office), "A")
    time_machine.move_to(timezone.now() + timedelta(weeks=1, hours=7))
    at_once([partial(absences.tell.handler, Job.objects.get(kind="absences"))] * 6)
    at_once([queue_weekly_summaries] * 6)
    assert Job.objects.filter(kind="summary").count() == 1
    assert sum("was absent" in mail.subject for mail in mailbox.to(NOOR)) == 1
