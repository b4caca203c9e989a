from typing import Any, Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import User, normalize_email
from core.models import UUIDModel
from core.text import matching, search_text
from institutions.models.batches import Batch
from institutions.models.institutions import Institution
from institutions.models.memberships import Membership, enrollment_key


class StudentRecordQuerySet(models.QuerySet["StudentRecord"]):
    def waiting(self) -> Self:
        return self.filter(claimed_by=None)

    def search(self, query: str) -> Self:
        return self.filter(matching(query))


class StudentRecord(UUIDModel):
    """A row of an institution's roster. It has no account until the owner of its email address claims it."""

    # The unique constraints index the institution already.
    institution = models.ForeignKey(
        Institution, models.CASCADE, related_name="student_records", verbose_name=_("institution"), db_index=False
    )
    name = models.CharField(_("name"), max_length=255)
    email = models.EmailField(_("email"), max_length=255)
    enrollment_id = models.CharField(_("enrolment id"), max_length=100)
    key = models.TextField(editable=False, blank=True)
    batch = models.ForeignKey(
        Batch, models.SET_NULL, null=True, blank=True, related_name="student_records", verbose_name=_("batch")
    )
    claimed_by = models.ForeignKey(
        User, models.SET_NULL, null=True, blank=True, related_name="student_records", verbose_name=_("account")
    )
    #: Whoever had claimed it, while they are not a member. `claimed_by` is then empty.
    former_member = models.ForeignKey(Membership, models.SET_NULL, null=True, editable=False, related_name="+")
    search_text = models.TextField(editable=False, blank=True)

    objects = StudentRecordQuerySet.as_manager()

    class Meta:
        verbose_name = _("student record")
        verbose_name_plural = _("student records")
        constraints = [
            models.UniqueConstraint(fields=["institution", "key"], name="one_record_per_institution_and_id"),
            models.UniqueConstraint(fields=["email", "institution"], name="one_record_per_institution_and_email"),
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.enrollment_id})"

    def save(self, **kwargs: Any) -> None:
        self.normalize()
        super().save(**kwargs)

    def normalize(self) -> None:
        """`save` does this; call it yourself before a bulk write."""
        self.email, self.key = normalize_email(self.email), enrollment_key(self.enrollment_id)
        self.search_text = search_text(self.name, self.email, self.enrollment_id)
