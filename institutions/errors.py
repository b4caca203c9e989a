from django.utils.translation import gettext_lazy as _

from core.errors import Conflict, Forbidden, Invalid, NotFound


class InstitutionNotFound(NotFound):
    default_message = _("There is no such institution.")


class BatchNotFound(NotFound):
    default_message = _("There is no such batch.")


class NotYours(Forbidden):
    """The actor has the right role, but not over this object."""

    default_message = _("That belongs to someone else.")


class NotOnYourself(Invalid):
    default_message = _("You cannot do this to yourself. Ask another admin.")


class BatchFull(Invalid):
    default_message = _("This batch is full.")


class BatchClosed(Invalid):
    def __init__(self, batch: object) -> None:
        super().__init__(_("The batch %(batch)s is closed.") % {"batch": batch}, "batch")


class AlreadySeated(Conflict):
    default_message = _("The student is already in this batch.")


class NotSeated(NotFound):
    default_message = _("The student is not in this batch.")


class SlugTaken(Conflict):
    default_message = _("Another institution has this short name.")
    default_field = "slug"


class CodeTaken(Conflict):
    default_message = _("Another institution has this code.")
    default_field = "code"


class AdminLimitReached(Invalid):
    default_message = _("This institution already has as many admins as it may.")


class NotAccepted(Conflict):
    default_message = _("They have not accepted the link to their account yet.")


class HasDeclined(Conflict):
    default_message = _("They declined the link to their account. They can still join by entering their id.")


class RecordNotFound(NotFound):
    default_message = _("There is no such student record.")


class WardNotFound(NotFound):
    default_message = _("There is no such enrolment.")


class NoInstitution(NotFound):
    default_message = _("No institution uses your email address or its domain.")


class AlreadyJoined(Invalid):
    default_message = _("You have already joined your institution.")


class NoSuchEnrollmentId(Invalid):
    default_message = _("No waiting record has this id and your email address. Check the id, or ask your institution.")
    default_field = "enrollment_id"


class HasLeft(NoSuchEnrollmentId):
    def __init__(self, institution: object) -> None:
        cause = _("The id is right, but %(institution)s has recorded that you left. Ask its office to take you back.")
        super().__init__(cause % {"institution": institution})
