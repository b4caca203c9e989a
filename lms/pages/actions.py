"""The one thing that a course's page invites a person to do. courses/action_card.html renders it."""

from dataclasses import dataclass, replace
from urllib.parse import urlencode

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import User
from courses.access.rules import Access
from courses.models import Ground
from courses.progress.summaries import CourseProgress
from payments.models import Payment
from payments.quotes import pending_payment

STUDY_LABELS = {
    "not-started": gettext_lazy("Start learning"),
    "in-progress": gettext_lazy("Continue"),
    "completed": gettext_lazy("Review the lessons"),
}


@dataclass(frozen=True)
class Action:
    #: With no label there is no button, and the note says why.
    label: str = ""
    url: str = ""
    is_post: bool = False
    shows_price: bool = False
    note: str = ""
    #: A second, quieter link: its label and address.
    aside: tuple[str, str] | None = None


def action_for(access: Access, progress: CourseProgress) -> Action:
    course = access.course
    if access.enrollment and course.is_published:
        return replace(_study(access, progress), aside=_renewal(access))
    if access.is_author:
        if not course.lesson_count:
            return Action(shows_price=True, note=_("This course has no lessons yet."))
        return Action(_("Preview the lessons"), reverse("learn", args=[course.slug]), shows_price=True)
    enroll = reverse("enroll", args=[course.slug])
    if access.is_entitled:
        by_pass = access.ground == Ground.PASS
        note = _("Included in your all-access pass.") if by_pass else _("Included through your institution.")
        return Action(_("Start learning"), enroll, is_post=True, note=note)
    checkout = reverse("checkout", args=[course.slug])
    if not access.user.is_authenticated and not course.is_free:
        return Action(_("Buy this course"), checkout, shows_price=True)
    if not access.user.is_authenticated:
        sign_in = f"{reverse('account_login')}?{urlencode({'next': course.get_absolute_url()})}"
        return Action(_("Sign in to enrol"), sign_in, shows_price=True)
    closed = access.closed_by_institution
    ended = closed or (_("Your access has ended. Your progress is kept.") if access.has_lapsed else "")
    if course.is_free:
        return Action(_("Enrol for free"), enroll, is_post=True, shows_price=True, note=ended)
    if waiting := _waiting(access):
        note = _("The lessons open as soon as we have confirmed your transfer.")
        return Action(_("Payment under review"), waiting.get_absolute_url(), note=note)
    if closed:
        return Action(note=closed, aside=(_("Take it on your own account"), checkout))
    return Action(_("Renew") if access.has_lapsed else _("Buy this course"), checkout, shows_price=True, note=ended)


def _renewal(access: Access) -> tuple[str, str] | None:
    if access.course.is_free or not (access.enrollment and access.enrollment.expires_at):
        return None
    if waiting := _waiting(access):
        return _("Payment under review"), waiting.get_absolute_url()
    return _("Renew"), reverse("checkout", args=[access.course.slug])


def _waiting(access: Access) -> Payment | None:
    return pending_payment(access.user, access.course) if isinstance(access.user, User) else None


def _study(access: Access, progress: CourseProgress) -> Action:
    if not progress.total:
        return Action(note=_("You are enrolled. The first lessons are on their way."))
    return Action(str(STUDY_LABELS[progress.status]), reverse("learn", args=[access.course.slug]))
