from django.utils.translation import gettext_lazy as _

from core.errors import Conflict, DomainError, Forbidden, NotFound, Unavailable


class CourseNotFound(NotFound):
    default_message = _("There is no such course.")


class CourseNotPublished(CourseNotFound):
    pass


class ModuleNotFound(NotFound):
    default_message = _("There is no such module in this course.")


class LessonNotFound(NotFound):
    default_message = _("There is no such lesson in this course.")


class SlugTaken(Conflict):
    default_message = _("Another course already has this address.")
    default_field = "slug"


class AlreadyEnrolled(Conflict):
    default_message = _("You are already enrolled in this course.")


class LessonLocked(Forbidden):
    """Raised by `courses.access.rules` for a lesson that may not be opened. Each subclass is one reason."""


class NotEnrolled(LessonLocked):
    default_message = _("Enrol in this course to open its lessons.")


class EnrollmentExpired(NotEnrolled):
    default_message = _("Your access to this course has ended. Renew it to carry on: your progress is kept.")


class PaymentRequired(Forbidden):
    default_message = _("This course has a price. Buy it to enrol.")


class RequirementNotMet(Forbidden):
    default_message = _("Pass this lesson's quiz or assignment to complete it.")


class CertificateNotFound(NotFound):
    default_message = _("No certificate has this code. Check it against the one that is printed.")
    default_field = "code"


class CertificateRevoked(Conflict):
    default_message = _("This certificate has been revoked.")


class QuestionNotFound(NotFound):
    default_message = _("There is no such question. It may have been deleted.")


class PostHidden(Conflict):
    default_message = _("A moderator has hidden this, so it cannot be changed or answered.")


class BunnyError(DomainError):
    """Its message names the cause for staff, and holds no key."""

    default_message = _("The call to Bunny Stream failed.")
    status = 502


class BunnyNotConfigured(BunnyError):
    status = 503


class BunnyRefused(BunnyError):
    pass


class BunnyDown(BunnyError, Unavailable):
    pass


class NotOnBunny(BunnyError):
    default_message = _("The Bunny Stream library has no such video.")
