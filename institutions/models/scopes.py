"""The batches that a person teaches or sits in. Both need a live membership of the batch's institution."""

from django.db.models import QuerySet

from accounts.models import User
from institutions.models import Batch, MemberRole, Membership, Seat

#: In a small school the admin teaches too.
TEACHING_ROLES = [MemberRole.TEACHER, MemberRole.ADMIN]


def teaching_memberships(user: User | int) -> QuerySet[Membership]:
    return Membership.objects.filter(user=user).live().filter(role__in=TEACHING_ROLES)


def batches_taught_by(user: User | int) -> QuerySet[Batch]:
    institutions = teaching_memberships(user).values("institution")
    return Batch.objects.existing().filter(timetable__teacher=user, institution__in=institutions)


def batches_attended_by(user: User | int) -> QuerySet[Batch]:
    institutions = Membership.objects.filter(user=user).live().values("institution")
    return Batch.objects.existing().filter(
        pk__in=Seat.objects.filter(student=user).open().values("batch"), institution__in=institutions
    )
