import secrets
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import Gender, User
from core.files import RandomName
from core.models import UUIDModel
from core.text import matching, search_text, search_words
from institutions.models import Batch, Duty, Institution, Membership, Relation
from notifications.models import Channel, Delivery


class PublicForm(UUIDModel):
    """Until an institution has this row, its form is closed."""

    institution = models.OneToOneField(Institution, models.CASCADE, related_name="admission_form")
    is_open = models.BooleanField(_("open to applications"), default=False)
    introduction = models.TextField(
        _("introduction"),
        max_length=2000,
        blank=True,
        help_text=_("Shown above the form. Say which documents you want, and when you will answer."),
    )

    def __str__(self) -> str:
        return f"The admission form of {self.institution}"


class Stage(models.TextChoices):
    ENQUIRY = "enquiry", _("Enquiry")
    OFFER = "offer", _("Offer made")
    WAITING = "waiting", _("Waiting list")
    ACCEPTED = "accepted", _("Accepted")
    DECLINED = "declined", _("Declined")
    WITHDRAWN = "withdrawn", _("Withdrawn")


UNDECIDED = [Stage.ENQUIRY, Stage.OFFER, Stage.WAITING]
DROPPED = [Stage.DECLINED, Stage.WITHDRAWN]


def new_reference() -> str:
    """It is read out over the phone, so it has no two characters that look alike."""
    return "".join(secrets.choice("ACDEFHJKMNPRTWXY3479") for _place in range(7))


class ApplicationQuerySet(models.QuerySet["Application"]):
    def managed_by(self, user: User) -> Self:
        return self.filter(institution__in=Institution.objects.managed_by(user, Duty.STUDENTS))

    def undecided(self) -> Self:
        return self.filter(status__in=UNDECIDED)

    def waiting(self) -> Self:
        """In the order of the waiting list."""
        return self.filter(status=Stage.WAITING).order_by("waiting_since", "created_at")

    def search(self, query: str) -> Self:
        """Each word is in the child's name, the reference, or a guardian's name, address or number."""
        contacts = Contact.objects.filter(application=OuterRef("pk"))
        return self.filter(
            *(matching(word) | Q(Exists(contacts.filter(matching(word)))) for word in search_words(query))
        )


class Application(UUIDModel):
    institution = models.ForeignKey(
        Institution, models.CASCADE, related_name="applications", verbose_name=_("institution")
    )
    reference = models.CharField(_("reference"), max_length=7, default=new_reference, editable=False)
    status = models.CharField(_("status"), max_length=10, choices=Stage, default=Stage.ENQUIRY)
    first_name = models.CharField(_("first name"), max_length=100)
    last_name = models.CharField(_("last name"), max_length=150, blank=True)
    date_of_birth = models.DateField(_("date of birth"), null=True, blank=True)
    gender = models.CharField(_("gender"), max_length=10, choices=Gender, blank=True)
    address = models.CharField(_("home address"), max_length=500, blank=True)
    batch = models.ForeignKey(
        Batch, models.SET_NULL, null=True, blank=True, related_name="applications", verbose_name=_("batch")
    )
    message = models.TextField(_("message"), max_length=2000, blank=True)
    waiting_since = models.DateTimeField(null=True, blank=True, editable=False)
    student = models.ForeignKey(
        Membership, models.CASCADE, null=True, blank=True, related_name="applications", editable=False
    )
    search_text = models.TextField(blank=True, editable=False)

    objects = ApplicationQuerySet.as_manager()

    class Meta:
        verbose_name = _("application")
        verbose_name_plural = _("admissions")
        ordering = ["-created_at", "id"]
        indexes = [models.Index(fields=["institution", "status"], name="application_by_status")]
        constraints = [
            models.CheckConstraint(
                condition=Q(status=Stage.ACCEPTED, student__isnull=False)
                | (~Q(status=Stage.ACCEPTED) & Q(student=None)),
                name="only_an_accepted_application_has_a_student",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def save(self, **kwargs: Any) -> None:
        self.search_text = search_text(self.name, self.reference)
        super().save(**kwargs)

    def get_absolute_url(self) -> str:
        return reverse("admin:admissions_application_change", args=[self.pk])

    def clean(self) -> None:
        if self.date_of_birth and self.date_of_birth > timezone.localdate():
            raise ValidationError({"date_of_birth": _("A date of birth cannot be in the future.")})

    @property
    def name(self) -> str:
        return f"{self.first_name} {self.last_name}".strip()


class Contact(UUIDModel):
    """A guardian as an application gives them. Nobody has proved the address or the number."""

    application = models.ForeignKey(Application, models.CASCADE, related_name="contacts", db_index=False)
    #: 1 for whoever applied.
    position = models.PositiveSmallIntegerField()
    first_name = models.CharField(_("first name"), max_length=100)
    last_name = models.CharField(_("last name"), max_length=150, blank=True)
    relation = models.CharField(_("relation"), max_length=10, choices=Relation, default=Relation.GUARDIAN)
    email = models.EmailField(_("email"), blank=True, db_index=True)
    phone = models.CharField(_("phone"), max_length=30, blank=True)
    #: `phone` in international form.
    number = models.CharField(max_length=16, blank=True, editable=False)
    #: The guardian's account, once the child is accepted.
    user = models.ForeignKey(User, models.CASCADE, null=True, blank=True, related_name="+", editable=False)
    search_text = models.TextField(blank=True, editable=False)

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(fields=["application", "position"], name="one_contact_per_place_in_application")
        ]

    def __str__(self) -> str:
        return f"{self.first_name} {self.last_name}".strip()

    def save(self, **kwargs: Any) -> None:
        self.search_text = search_text(str(self), self.email, self.phone, self.number)
        super().save(**kwargs)


class Document(UUIDModel):
    #: Empty while the form that brought it is being corrected.
    application = models.ForeignKey(Application, models.CASCADE, null=True, blank=True, related_name="documents")
    file = models.FileField(_("file"), upload_to=RandomName("admissions"))
    filename = models.CharField(_("name"), max_length=255)

    class Meta:
        ordering = ["created_at", "id"]

    def __str__(self) -> str:
        return self.filename

    def get_absolute_url(self) -> str:
        return reverse("admin:admissions_application_document", args=[self.pk])


class Step(UUIDModel):
    """One line of an application's history: a new status, a note, or both."""

    application = models.ForeignKey(Application, models.CASCADE, related_name="steps")
    status = models.CharField(_("status"), max_length=10, choices=Stage, blank=True)
    batch = models.ForeignKey(Batch, models.SET_NULL, null=True, blank=True, related_name="+", verbose_name=_("batch"))
    note = models.TextField(_("note for the office"), max_length=2000, blank=True)
    message = models.TextField(_("message to the family"), max_length=1000, blank=True)
    #: Empty for the public form.
    actor = models.ForeignKey(User, models.SET_NULL, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ["created_at"]

    def __str__(self) -> str:
        return f"A step of application {self.application_id}"


class Letter(UUIDModel):
    """A mail or text that tells a guardian of a step. It cannot be a notification, since they have no account."""

    step = models.ForeignKey(Step, models.CASCADE, related_name="letters")
    contact = models.ForeignKey(Contact, models.CASCADE, related_name="letters")
    channel = models.CharField(max_length=10, choices=Channel)
    status = models.CharField(max_length=10, choices=Delivery.Status, default=Delivery.Status.QUEUED)
    reason = models.CharField(max_length=1000, blank=True)

    class Meta:
        ordering = ["created_at"]

    def __str__(self) -> str:
        return f"{self.channel} about step {self.step_id}"
