"""Who may write to whom. Who may read a thread is `Thread.objects.visible_to`."""

from enum import Enum, auto
from itertools import product

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from accounts.models import User
from core.errors import Conflict, Forbidden
from core.sorting import alphabetical
from institutions.models import Duty, Guardianship, Institution, MemberRole, Membership, Seat
from institutions.models.wards import GuardianshipQuerySet
from institutions.permissions import TEACHING_ROLES, batches_taught_by, has_duty
from messaging.models import Thread


class Side(Enum):
    FAMILY = auto()
    SCHOOL = auto()


def side_of(user: User, thread: Thread) -> Side | None:
    """None for someone who at most reads it: a guardian in their child's thread, or an admin in a teacher's."""
    if user == thread.family_member:
        is_theirs = thread.guardian is None or links_of(thread).held_by(user).exists()
        return Side.FAMILY if is_theirs else None
    if user == thread.student:
        return None
    is_school = user == thread.teacher if thread.teacher else has_duty(user, thread.institution, Duty.STUDENTS)
    return Side.SCHOOL if is_school else None


def why_closed(thread: Thread) -> str:
    """Why nobody can write in a thread at present, or nothing if they can."""
    student, institution = thread.student, thread.institution
    names = {"student": student.name, "institution": institution.name}
    if not institution.is_active:
        return _("%(institution)s is not active on this site.") % names
    if thread.guardian:
        link = links_of(thread).reachable().filter(guardian=thread.guardian)
        if not link.exists():
            return _("This account is no longer that of a guardian of %(student)s.") % names
        # A family that has left may still have business with the office.
        has_place = thread.teacher is None or link.attending().exists()
    elif not (student.email or student.username):
        return _("%(student)s has no sign-in. Write to a guardian instead.") % names
    else:
        has_place = student.is_active and _students().filter(user=student, institution=institution).exists()
    if not has_place:
        return _("%(student)s is not attending %(institution)s at present.") % names
    if thread.teacher and thread.teacher not in teachers_of(student, institution):
        return _("%(teacher)s no longer teaches %(student)s.") % {"teacher": thread.teacher.name, **names}
    return ""


def former_readers(thread: Thread) -> list[str]:
    """The names of its guardian and its teacher, if they have lost it."""
    names = []
    if thread.guardian and not links_of(thread).reachable().filter(guardian=thread.guardian).exists():
        names.append(thread.guardian_name)
    if thread.teacher and not Thread.objects.visible_to(thread.teacher).filter(pk=thread.pk).exists():
        names.append(thread.teacher.name)
    return names


def require_side(user: User, thread: Thread) -> Side:
    if (side := side_of(user, thread)) is None:
        raise Forbidden
    return side


def require_writer(user: User, thread: Thread) -> Side:
    side = require_side(user, thread)
    if reason := why_closed(thread):
        raise Conflict(reason)
    return side


def links_of(thread: Thread) -> GuardianshipQuerySet:
    """The student's guardians, as the thread's institution named them."""
    return Guardianship.objects.filter(ward=thread.student, institution=thread.institution)


def teachers_of(student: User, institution: Institution) -> QuerySet[User]:
    seats = Seat.objects.open().filter(student=student, batch__institution=institution, batch__deleted_at=None)
    staff = institution.memberships.live().filter(role__in=TEACHING_ROLES, user__in=User.objects.active())
    return User.objects.filter(
        pk__in=staff.filter(user__in=seats.values("batch__timetable__teacher")).values("user")
    ).order_by(alphabetical("name"), "pk")


def students_for(user: User) -> QuerySet[User]:
    """Whom a person may write about: themselves, their wards, and those whom they teach or whose office they are."""
    managed = Institution.objects.managed_by(user, Duty.STUDENTS)
    return User.objects.existing().filter(
        Q(pk__in=_students().filter(Q(user=user) | Q(institution__in=managed)).values("user"))
        | Q(pk__in=Guardianship.objects.held_by(user).values("ward"))
        | Q(pk__in=Guardianship.objects.current().filter(institution__in=managed).values("ward"))
        | Q(pk__in=Seat.objects.open().filter(batch__in=batches_taught_by(user)).values("student"))
    )


def possible_threads(user: User, student: User) -> list[Thread]:
    """Each thread about a student that a person could start, unsaved."""
    links = list(student.guardian_links.select_related("guardian").order_by("created_at"))
    places = Q(pk__in=student.memberships.values("institution")) | Q(pk__in=[link.institution_id for link in links])
    threads = []
    for institution in Institution.objects.filter(places):
        family = [(link.guardian, link.name) for link in links if link.institution_id == institution.pk]
        for teacher, (guardian, name) in product([*teachers_of(student, institution), None], [*family, (None, "")]):
            if teacher != (guardian or student):
                people = {"student": student, "teacher": teacher, "guardian": guardian}
                threads.append(Thread(institution=institution, guardian_name=name, **people))
    return [thread for thread in threads if side_of(user, thread) and not why_closed(thread)]


def _students() -> QuerySet[Membership]:
    return Membership.objects.live().filter(role=MemberRole.STUDENT)
