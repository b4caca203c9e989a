"""Everything that is held on a person: what their download shows of it, and what erasure does with it.

A test fails on any relation to `User` that `PERSONAL_DATA` leaves out.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.db.models import Exists, Model, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from accounts.models import User
from institutions.models import Guardianship
from notifications.models.notifications import MAY_BE_SHOWN

PROFILE = (
    "name email username card_id phone gender date_of_birth address bio avatar language role status email_verified_at "
    "has_two_factor last_login created_at"
)


@dataclass(frozen=True)
class PersonalData:
    #: "app.Model.field", where the field, or a path of fields, leads to the person.
    relation: str
    #: The rows' heading in the download. Without one they are not in it.
    title: StrOrPromise = ""
    #: The only fields that the download gives. None may be a secret, or say who another person is.
    shown: str = ""
    #: An email field. A row whose relation is empty belongs to the verified owner of that address.
    address: str = ""
    #: Narrows the rows, where the relation leads to some that are not this person's to see or to lose.
    only: Callable[[User], Q] | None = None

    @property
    def model(self) -> type[Model]:
        return apps.get_model(self.relation.rpartition(".")[0])

    @property
    def path(self) -> str:
        return self.relation.rpartition(".")[2]

    def rows_of(self, user: User) -> QuerySet[Any]:
        theirs = Q(**{self.path: user})
        if self.address and user.is_verified:
            theirs |= Q(**{self.path: None, self.address: user.email})
        if self.only:
            theirs &= self.only(user)
        return self.model._base_manager.filter(theirs)


@dataclass(frozen=True)
class Erased(PersonalData):
    """The rows go, with their files."""


@dataclass(frozen=True)
class Anonymised(PersonalData):
    """The rows are about the person, and others need them. They stay without these fields."""

    cleared: str = ""


@dataclass(frozen=True)
class Kept(PersonalData):
    """Rows that the person made for others. They stay, and point at the anonymised account."""

    cleared: str = ""


_PAYMENT = "created_at title price amount currency method status paid_at refunded_at receipt_number"
_PAYER = "payer_name payer_phone reference notes proof reason"
_APPLICATION = "created_at institution__name reference status first_name last_name batch__name message"
_MESSAGE, _FILE = "created_at thread__subject text", "created_at filename file"


def _in_own_threads(path: str) -> Callable[[User], Q]:
    """A child is not shown their guardians' threads. `path` leads to the thread."""
    return lambda _user: Q(**{f"{path}__guardian": None})


def _written_or_still_shown(path: str) -> Callable[[User], Q]:
    """Someone who is no longer a guardian, or never was, gets only what they wrote. `path` leads to the message."""
    links = {"ward": OuterRef(f"{path}thread__student"), "institution": OuterRef(f"{path}thread__institution")}
    return lambda user: Q(**{f"{path}author": user}) | Q(Exists(Guardianship.objects.held_by(user).filter(**links)))


def _made_by_them(path: str = "", *, is_accepted: bool) -> Callable[[User], Q]:
    """An application is its first guardian's until it is accepted, and then the student's. `path` leads to it."""
    return lambda _user: Q(**{f"{path}contacts__position": 1, f"{path}student__isnull": not is_accepted})


def _sent_for_their_ward(user: User) -> Q:
    wards = Guardianship.objects.held_by(user).values("ward")
    return Q(application__contacts__position=1, application__student__user__in=wards)


PERSONAL_DATA: list[PersonalData] = [
    # Admissions. These come first, while the membership and the contact still lead to them.
    Erased("admissions.Document.application__student__user", _("Documents of your admission"), _FILE),
    Erased("admissions.Step.application__student__user", _("Steps of your admission"), "created_at status message"),
    Erased("admissions.Application.student__user", _("Your admission"), f"{_APPLICATION} date_of_birth gender address"),
    Kept(
        "admissions.Document.application__contacts__user",
        _("Documents sent for a child"),
        _FILE,
        only=_sent_for_their_ward,
    ),
    # Until the office has checked the address, it may be a slip of the finger. Its owner gets no child's papers.
    Erased(
        "admissions.Document.application__contacts__user",
        _("Documents sent with an application"),
        "created_at filename",
        address="application__contacts__email",
        only=_made_by_them("application__", is_accepted=False),
    ),
    Erased(
        "admissions.Application.contacts__user",
        _("Applications for a child"),
        _APPLICATION,
        address="contacts__email",
        only=_made_by_them(is_accepted=False),
    ),
    Anonymised(
        "admissions.Application.contacts__user",
        _("Accepted applications for a child"),
        _APPLICATION,
        address="contacts__email",
        only=_made_by_them(is_accepted=True),
        cleared="message",
    ),
    Erased(
        "admissions.Contact.user",
        _("As a guardian on an application"),
        "application__reference relation first_name last_name email phone",
        address="email",
    ),
    Kept("admissions.Step.actor"),
    Erased(
        "institutions.StudentRecord.former_member__user",
        _("Earlier roster entries"),
        "institution__name name email enrollment_id batch__name",
    ),
    Erased(
        "institutions.StatusChange.membership__user",
        _("Changes of status"),
        "membership__institution__name day status note",
    ),
    Kept("institutions.StatusChange.actor"),
    Erased("students.Note.student__user", _("Notes by staff"), "student__institution__name created_at text"),
    Kept("students.Note.author", _("Notes written about students"), "student__institution__name created_at"),
    Erased(
        "institutions.Membership.user",
        _("Memberships"),
        "institution__name role admission_number roll_number photo department year honorific specialization "
        "listed_name listed_email created_at ended_at",
    ),
    Erased(
        "institutions.StudentRecord.claimed_by",
        _("Roster entries"),
        "institution__name name email enrollment_id batch__name",
        address="email",
    ),
    Erased("institutions.Seat.student", _("Batches"), "batch__name started_on ended_on"),
    Erased(
        "institutions.WardEnrollment.student", _("School years"), "institution__name academic_year grade_level status"
    ),
    Erased("institutions.Guardianship.ward", _("Guardians"), "institution__name relation created_at"),
    # A child's enrolment has a foreign key to this row.
    Anonymised(
        "institutions.Guardianship.guardian",
        _("As a guardian"),
        "institution__name relation first_name last_name phone age",
        cleared="first_name last_name phone number age",
    ),
    Erased("families.FamilyMail.user", _("Family mail"), "absences summary"),
    Erased("institutions.TemporaryCredential.user"),
    Erased("core.HandledRequest.user"),
    Kept("institutions.Import.actor", _("Imports run"), "created_at institution__name kind"),
    Erased("core.Export.user", _("Lists exported"), "created_at filename"),
    # Notifications
    Erased(
        "notifications.Delivery.notification__recipient",
        _("Mails, texts and pushes"),
        "created_at notification__kind channel address status",
    ),
    Erased(
        "notifications.Notification.recipient",
        _("Notifications"),
        "created_at kind values read_at",
        only=lambda _user: MAY_BE_SHOWN,
    ),
    Erased("notifications.Notification.recipient"),
    Erased("notifications.Notification.about"),
    # These two keep their sender's name or address. Others' news of a class or a mark outlasts whoever caused it.
    Erased("notifications.Notification.sender", only=lambda _user: Q(kind__in=["reply", "admin applied"])),
    Kept("notifications.Notification.sender"),
    Erased("notifications.Choice.user", _("Notification choices"), "topic channels"),
    Erased("notifications.PushSubscription.user", _("Browsers that show notifications"), "created_at"),
    # Messages. A thread goes with its student or its guardian. Files come first, while their rows still name them.
    Erased(
        "messaging.Attachment.message__thread__student",
        _("Files in your messages as a student"),
        _FILE,
        only=_in_own_threads("message__thread"),
    ),
    Erased(
        "messaging.Attachment.message__thread__guardian",
        _("Files in your messages as a guardian"),
        _FILE,
        only=_written_or_still_shown("message__"),
    ),
    Erased("messaging.Attachment.message__thread__student"),
    Erased("messaging.Attachment.message__thread__guardian"),
    Erased(
        "messaging.Message.thread__student",
        _("Messages as a student"),
        f"{_MESSAGE} is_from_school",
        only=_in_own_threads("thread"),
    ),
    Erased(
        "messaging.Message.thread__guardian",
        _("Messages as a guardian"),
        f"{_MESSAGE} is_from_school",
        only=_written_or_still_shown(""),
    ),
    Erased("messaging.Thread.student"),
    Erased("messaging.Thread.guardian"),
    Erased("messaging.Reading.user", _("Threads read"), "thread__created_at up_to"),
    Kept("messaging.Thread.teacher"),
    Kept("messaging.Message.author", _("Messages to families"), _MESSAGE, only=lambda _user: Q(is_from_school=True)),
    Kept(
        "messaging.Attachment.message__author",
        _("Files sent to families"),
        _FILE,
        only=lambda _user: Q(message__is_from_school=True),
    ),
    # Courses
    Erased("courses.Enrollment.user", _("Enrolments"), "course__title ground created_at expires_at withdrawn_at"),
    Erased("courses.AccessPass.user", _("All-access passes"), "created_at expires_at withdrawn_at"),
    Erased(
        "courses.LessonProgress.user",
        _("Progress"),
        "course__title lesson__title watched_seconds position_seconds watch_count completed_at updated_at",
    ),
    Erased(
        "courses.Certificate.user",
        _("Certificates"),
        "code name course_title issuer completed_on revoked_at revoke_reason",
    ),
    Erased("courses.Review.author", _("Reviews"), "course__title rating text updated_at hidden_at"),
    Erased("courses.LessonQuestion.author", _("Questions asked"), "lesson__title text created_at hidden_at"),
    Erased("courses.LessonAnswer.author", _("Replies"), "question__lesson__title text created_at hidden_at"),
    Kept("courses.Course.instructor", _("Courses taught"), "title", cleared="instructor"),
    # Assessments
    Erased("courses.RequirementMet.user", _("Work passed"), "lesson__title kind"),
    # What was right is left out, so that a download gives no answer key away.
    Erased(
        "assessments.Answer.attempt__student",
        _("Quiz answers"),
        "attempt__quiz__title attempt__number text choices chosen typed",
    ),
    Erased("assessments.Attempt.student", _("Quiz attempts"), "quiz__title number created_at finished_at score out_of"),
    Erased(
        "assessments.Submission.student",
        _("Assignments"),
        "assignment__title created_at text filename file score out_of feedback marked_at",
    ),
    Kept("assessments.Submission.marked_by"),
    # Classes
    Erased("scheduling.Attendance.student", _("Attendance"), "session__batch__name session__day status"),
    Erased("scheduling.ChangeRequest.student", _("Batch moves"), "created_at target__name reason status decided_at"),
    Erased("scheduling.AnnouncementRead.user", _("Announcements read"), "announcement__title read_at"),
    Erased("scheduling.CalendarFeed.user", _("Calendar address"), "created_at"),
    Kept("scheduling.Timetable.teacher", _("Batches taught"), "batch__name subject__name"),
    Kept("scheduling.Announcement.author", _("Announcements written"), "created_at title body"),
    Kept("scheduling.Holiday.declared_by", _("Holidays declared"), "first_day last_day reason status"),
    Kept("scheduling.Attendance.marked_by"),
    Kept("scheduling.ChangeRequest.source_approved_by"),
    Kept("scheduling.ChangeRequest.target_approved_by"),
    Kept("scheduling.ChangeRequest.decided_by"),
    # Money
    Anonymised("payments.Payment.student", _("Payments as a student"), _PAYMENT, cleared=_PAYER),
    Anonymised(
        "payments.Payment.payer",
        _("Payments as the payer"),
        f"created_at title amount currency coupon_code {_PAYER}",
        cleared=_PAYER,
    ),
    Anonymised(
        "payments.Due.student", _("Fees"), "title amount currency due_on status waiver_reason", cleared="waiver_reason"
    ),
    Kept("payments.Payment.decided_by"),
    Kept("payments.Statement.uploaded_by"),
    # The account
    Erased("accounts.SignIn.user", _("Sign-ins"), "created_at kind device_id user_agent ip last_seen_at ended_at"),
    Erased("accounts.OneTimeCode.user", _("Mailed links and codes"), "created_at purpose email used_at"),
    Erased("socialaccount.SocialAccount.user", _("Linked accounts"), "provider uid date_joined"),
    Erased("mfa.Authenticator.user", _("Two-factor sign-in"), "type created_at"),
    Erased("account.EmailAddress.user"),
    Anonymised("privacy.ErasureRequest.user", _("Erasure requests"), "created_at status reason", cleared="reason"),
    Kept("privacy.ErasureRequest.decided_by"),
    Kept("admin.LogEntry.user"),
    # Descriptions name other people. `mentions` takes this person out of the log.
    Kept("core.AuditEvent.actor", _("Actions in the audit log"), "created_at action ip user_agent"),
]
