"""A small fictional academy, made through the product's own operations and dated from today."""

from collections.abc import Callable

from django.db import transaction

from accounts.models import Role, User
from core import audit, jobs
from core.actors import SYSTEM
from core.errors import Conflict
from core.models import AuditAction, AuditEvent, Job
from core.secrets import digest
from courses.models import Course
from families import absences
from institutions.models import Institution
from lms.management.demo import (
    assessments,
    catalog,
    college,
    discussion,
    families,
    learning,
    messages,
    pastoral,
    payments,
    people,
    roster,
    school,
    term,
)
from lms.management.demo.cast import Cast
from notifications import deliveries
from notifications.models import Delivery, Notification
from scheduling import audiences, notices

PARTS: list[Callable[[Cast], None]] = [
    people.seed,
    catalog.seed,
    learning.seed,
    term.seed,
    families.seed,
    pastoral.seed,
    payments.seed,
    college.seed,
    discussion.seed,
    roster.seed,
    messages.seed,
    school.seed,
    # After every part that completes lessons, because it makes some of them require a pass.
    assessments.seed,
]


def demo_password() -> str:
    """The same at each start of one site, and different on every other."""
    return f"demo-{digest('password', 'demo')[:10]}"


@transaction.atomic
def ensure_demo() -> dict[str, str]:
    """Add the demo unless it is there already, and give the sign-in for each role."""
    if seeded := AuditEvent.objects.filter(action=AuditAction.DEMO_ADDED).first():
        return dict(seeded.metadata["sign_ins"])
    if User.objects.count() > 1 or Course.objects.exists() or Institution.objects.filter(is_home=False).exists():
        raise Conflict("This database has real data, so the demo was not added. Point DATA_DIR at an empty folder.")
    home = Institution.objects.home()
    home.name = "Example Academy"
    home.save()
    cast = Cast(User.objects.get(), home, demo_password())
    cast.admin = cast.person("Ada Admin", "owner@example.org", Role.PLATFORM_ADMIN)
    cast.sign_ins["Platform admin"] = "owner@example.org"
    for seed in PARTS:
        seed(cast)
    for job_id in Job.objects.filter(kind__in=[audiences.tell.name, notices.tell_batch.name]).values_list(
        "pk", flat=True
    ):
        jobs.run(job_id)
    # The invented people have their inboxes, but nothing may be sent to their addresses or numbers.
    Job.objects.filter(kind__in=["mail", deliveries.deliver.name, absences.tell.name]).delete()
    Delivery.objects.all().delete()
    Notification.objects.filter(is_in_inbox=False).delete()
    audit.record(
        AuditAction.DEMO_ADDED, "The demo was added", actor=SYSTEM, metadata={"sign_ins": list(cast.sign_ins.items())}
    )
    return cast.sign_ins
