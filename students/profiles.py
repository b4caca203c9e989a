"""One student, as one member of staff may see them."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from uuid import UUID

from django.urls import reverse

from accounts.models import User
from core.errors import Forbidden
from core.lookups import fetch
from institutions.models import Batch, Guardianship, Membership, StudentStatus
from messaging.permissions import students_for
from students import families, listing
from students.permissions import TEACHING, Right, office_rights, rights_over, students_visible_to


@dataclass
class Profile:
    student: Membership
    viewer: User
    #: In admin, rather than among the teaching pages.
    in_office: bool

    @cached_property
    def rights(self) -> frozenset[Right]:
        rights = rights_over(self.viewer, self.student)
        return rights if self.in_office else rights & TEACHING

    @cached_property
    def duty_rights(self) -> frozenset[Right]:
        """Those that cover the whole institution, and not only the viewer's own batches."""
        return office_rights(self.viewer, self.student.institution)

    @cached_property
    def may(self) -> dict[str, bool]:
        """For templates: `profile.may.edit`."""
        return {right.value: right in self.rights for right in Right}

    @property
    def address(self) -> str:
        name = "admin:institutions_studentmembership_change" if self.in_office else "teach_student"
        return reverse(name, args=[self.student.pk])

    @cached_property
    def batches(self) -> list[Batch]:
        return listing.batches_of(self.student)

    @cached_property
    def away_since(self) -> date | None:
        """The first day of their leave or suspension, or the day on which they left."""
        if self.student.status == StudentStatus.ENROLLED:
            return None
        last = self.student.status_changes.last()
        return last.day if last and last.status == self.student.status else None

    @cached_property
    def guardians(self) -> list[Guardianship]:
        return list(families.guardians_of(self.student))

    @cached_property
    def may_message(self) -> bool:
        return self.student.is_accepted and students_for(self.viewer).filter(pk=self.student.user_id).exists()

    def require(self, right: Right) -> None:
        if right not in self.rights:
            raise Forbidden


def find_profile(viewer: User, student_id: UUID | str, *, in_office: bool) -> Profile:
    profile = Profile(fetch(listing.in_full(students_visible_to(viewer)), pk=student_id), viewer, in_office)
    if in_office and not profile.duty_rights:
        raise Forbidden
    return profile
