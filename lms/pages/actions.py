"""The one thing that a course's page invites a person to do. courses/action_card.html draws it."""

from dataclasses import dataclass
from urllib.parse import urlencode

from django.urls import reverse
from django.utils.translation import gettext as _

from courses.access import Access
from courses.models import Ground
from courses.progress import CourseProgress


@dataclass(frozen=True)
class Action:
    #: With no label there is no button, and the note says why.
    label: str = ""
    url: str = ""
    is_post: bool = False
    shows_price: bool = False
    note: str = ""


def action_for(access: Access, progress: CourseProgress) -> Action:
    course = access.course
    if access.enrollment and course.is_published:
        return _study(access, progress)
    if access.is_author:
        if not course.lesson_count:
            return Action(shows_price=True, note=_("This course has no lessons yet."))
        return Action(_("Preview the lessons"), reverse("learn", args=[course.slug]), shows_price=True)
    enroll = reverse("enroll", args=[course.slug])
    if access.is_entitled:
        by_pass = access.ground == Ground.PASS
        note = _("Included in your all-access pass.") if by_pass else _("Included through your institution.")
        return Action(_("Start learning"), enroll, is_post=True, note=note)
    if not access.user.is_authenticated:
        sign_in = f"{reverse('account_login')}?{urlencode({'next': course.get_absolute_url()})}"
        return Action(_("Sign in to enrol"), sign_in, shows_price=True)
    ended = _("Your access has ended. Your progress is kept.") if access.has_lapsed else ""
    if course.is_free:
        return Action(_("Enrol for free"), enroll, is_post=True, shows_price=True, note=ended)
    return Action(shows_price=True, note=ended or _("Ask the academy for access to this course."))


def _study(access: Access, progress: CourseProgress) -> Action:
    if not progress.total:
        return Action(note=_("You are enrolled. The first lessons are on their way."))
    labels = {"not-started": _("Start learning"), "in-progress": _("Continue"), "completed": _("Review the lessons")}
    return Action(labels[progress.status], reverse("learn", args=[access.course.slug]))
