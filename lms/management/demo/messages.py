"""Threads between families, a teacher and the office."""

from django.core.files.base import ContentFile

from accounts.models import User
from core.models import Job
from lms.management.demo.cast import Cast
from lms.management.demo.families import GUARDIAN, WARD
from messaging import writing
from messaging.permissions import possible_threads
from notifications.models import Delivery

TRIP = b"Science museum trip\n\nThe coach leaves at 8:30 and is back by 15:00.\nBring a packed lunch and a coat.\n"


def seed(cast: Cast) -> None:
    guardian, ward = User.objects.get(email=GUARDIAN), User.objects.get(username=WARD)
    with_teacher, *_others, with_office = possible_threads(guardian, ward)
    teacher = with_teacher.teacher or cast.admin
    text = "She has a dentist's appointment next week and will miss one class. What should she catch up on?"
    writing.start_thread(with_teacher, "Missing a class next week", text, actor=guardian)
    text = "Thank you for telling me. We will be doing lists and loops.\nThe lesson online covers all of it."
    writing.write(with_teacher, text, actor=teacher)

    text, notes = "Here are the arrangements. Please tell us of any allergies.", [ContentFile(TRIP, "Museum trip.txt")]
    writing.start_thread(with_office, "Science museum trip", text, notes, actor=cast.admin)
    writing.write(with_office, "She has none. Thank you!", actor=guardian)

    for student, subject, text in [
        (ward, "My loop never stops", "It prints the same number for ever. Can I show you before class?"),
        (cast.students[0], "More practice", "Could you suggest a few harder problems for the weekend?"),
    ]:
        writing.start_thread(possible_threads(student, student)[0], subject, text, actor=student)

    # Nobody is there to receive what the invented people would be sent.
    unsent = Delivery.objects.filter(notification__kind="message")
    Job.objects.filter(kind="delivery", payload__delivery__in=[str(each.pk) for each in unsent]).delete()
    unsent.delete()
