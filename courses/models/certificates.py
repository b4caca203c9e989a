import re
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils.crypto import get_random_string
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core.mail import site_link
from core.models import UUIDModel
from courses.models.catalog import Course
from institutions.models import Duty, Institution

# Crockford's base 32, which has no two characters that look alike on paper. Twelve of them cannot be guessed.
_ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
_LOOKALIKES = str.maketrans("OIL", "011")


def normal_code(typed: str) -> str:
    """A code as it is stored, however it was spaced or capitalised."""
    return "-".join(re.findall(".{1,4}", re.sub(r"[^0-9A-Z]", "", typed.upper()).translate(_LOOKALIKES)))


def new_code() -> str:
    return normal_code(get_random_string(12, _ALPHABET))


class CertificateQuerySet(models.QuerySet["Certificate"]):
    def managed_by(self, user: User) -> Self:
        if user.is_platform_admin:
            return self.all()
        return self.filter(institution__in=user.memberships.with_duty(Duty.ACADEMICS).values("institution"))

    def visible_to(self, user: User) -> Self:
        """Those whose PDF a person may have. Anyone who knows a code may verify it."""
        return self.filter(user=user) | self.managed_by(user)


class Certificate(UUIDModel):
    """It keeps its own copy of all it says, so that no later change to the course or the account alters it."""

    code = models.CharField(_("code"), max_length=14, unique=True, default=new_code, editable=False)
    user = models.ForeignKey(
        User, models.CASCADE, related_name="certificates", db_index=False, verbose_name=_("student")
    )
    course = models.ForeignKey(
        Course, models.SET_NULL, null=True, related_name="certificates", verbose_name=_("course")
    )
    #: The institution through which the course was taken. Its admins look after the certificate.
    institution = models.ForeignKey(
        Institution, models.SET_NULL, null=True, related_name="certificates", verbose_name=_("institution")
    )
    name = models.CharField(_("name on the certificate"), max_length=255)
    course_title = models.CharField(_("course"), max_length=200)
    issuer = models.CharField(_("issued by"), max_length=255)
    teacher_name = models.CharField(_("teacher"), max_length=255, blank=True)
    lesson_count = models.PositiveIntegerField(_("lessons"))
    completed_on = models.DateField(_("completed on"))
    revoked_at = models.DateTimeField(_("revoked"), null=True, blank=True)
    revoke_reason = models.CharField(_("reason for revoking"), max_length=500, blank=True)

    objects = CertificateQuerySet.as_manager()

    class Meta:
        verbose_name = _("certificate")
        verbose_name_plural = _("certificates")
        ordering = ["-created_at"]
        constraints = [
            models.UniqueConstraint(fields=["user", "course"], name="one_certificate_per_student_and_course")
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.course_title})"

    def get_absolute_url(self) -> str:
        return reverse("certificate", args=[self.code])

    @property
    def verification_url(self) -> str:
        return site_link(self.get_absolute_url())

    @property
    def is_valid(self) -> bool:
        return self.revoked_at is None
