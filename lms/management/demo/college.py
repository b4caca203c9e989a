"""A second institution: a college that licenses the whole catalogue."""

from datetime import timedelta

from django.utils import timezone

from accounts.credentials import verification
from accounts.models import User
from courses.access.assignments import assign_course
from courses.models import Course, Lesson
from courses.progress.recording import record_progress
from institutions import batches, lifecycle, seats
from institutions.members import admins, cards, invitations, memberships
from institutions.models import Institution, MemberRole, Plan
from lms.management.demo.cast import Cast

DOMAIN = "college.example.org"
LECTURERS = {
    "Vera Voorbeeld": {"honorific": "Prof", "department": "Computing", "specialization": "Databases"},
    "Yusuf Misal": {"honorific": "Dr", "department": "Physics", "specialization": "Mechanics"},
}
#: Each batch's department, the course that it is studying, and its students.
BATCHES = {
    "Computing, first year": (
        "Computing",
        "python-first-steps",
        ["Quinn Example", "Rosa Ejemplo", "Sven Exempel", "Thandi Sample", "Umar Namoona"],
    ),
    "Physics, first year": ("Physics", "mechanics-motion-and-forces", ["Wen Demo", "Xenia Deigma", "Zofia Wzor"]),
}


def seed(cast: Cast) -> None:
    now = timezone.now()
    contract = {"contract_start": now - timedelta(days=90), "contract_end": now + timedelta(days=275)}
    college = lifecycle.create_institution(
        {"name": "Sample College", "code": "SAMPLE", "domains": [DOMAIN], "plan": Plan.CATALOGUE, **contract},
        actor=cast.admin,
    )
    dean = cast.member(college, MemberRole.ADMIN, "Dora Dean", f"dean@{DOMAIN}")
    for name, details in LECTURERS.items():
        _member(cast, college, MemberRole.TEACHER, name, details)
    for title, (department, slug, names) in BATCHES.items():
        batch = batches.create_batch(college, {"name": title, "capacity": 30}, actor=dean)
        course = Course.objects.get(slug=slug)
        assign_course(college, course, batch, actor=dean)
        lessons = list(Lesson.objects.filter(course=course).order_by("module__order", "order"))
        for place, name in enumerate(names):
            student = _member(cast, college, MemberRole.STUDENT, name, {"department": department, "year": "Year 1"})
            seats.take_seat(batch, student, actor=dean)
            for lesson in lessons[: len(lessons) * (len(names) - 1 - place) // (len(names) - 1)]:
                record_progress(student, lesson, completed=True)
    _add_those_still_waiting(cast, college, dean)
    cast.sign_ins["College admin"] = str(dean.email)
    cast.sign_ins["College lecturer"] = str(User.objects.get(email=f"vera@{DOMAIN}").card_id)
    cast.sign_ins["College student"] = str(User.objects.get(email=f"rosa@{DOMAIN}").card_id)


def _member(cast: Cast, college: Institution, role: MemberRole, name: str, details: dict[str, str]) -> User:
    user = cast.member(college, role, name, f"{name.split()[0].lower()}@{DOMAIN}")
    membership = memberships.update_member(user.memberships.get(), details, actor=cast.admin)
    cards.issue_card_id(membership, actor=cast.admin)
    return user


def _add_those_still_waiting(cast: Cast, college: Institution, dean: User) -> None:
    invitations.invite_member(
        college, MemberRole.STUDENT, actor=dean, name="Noor Newcomer", email=f"noor@{DOMAIN}", department="Physics"
    )
    request = admins.register_admin(college.code, name="Abel Applicant", email=f"abel@{DOMAIN}", password=cast.password)
    verification.accept_proof(request.user)
    admins.settle_request(request.user)
