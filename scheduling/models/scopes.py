"""The batches that a person teaches or sits in. Both need a live membership of the batch's institution."""

from django.db.models import QuerySet

from accounts.models import User
from institutions.models import Batch, MemberRole, Membership

#: In a small school the admin teaches too.
TEACHING_ROLES = [MemberRole.TEACHER, MemberRole.ADMIN]


def teaching_memberships(user: User) -> QuerySet[Membership]:
    return user.memberships.live().filter(role__in=TEACHING_ROLES)


def batches_taught_by(user: User) -> QuerySet[Batch]:
    institutions = teaching_memberships(user).values("institution")
    return Batch.objects.existing().filter(timetable__teacher=user, institution__in=institutions)


def batches_attended_by(user: User) -> QuerySet[Batch]:
    institutions = user.memberships.live().values("institution")
    return Batch.objects.existing().filter(pk__in=user.seats.open().values("batch"), institution__in=institutions)
