from django.utils.translation import gettext_lazy as _

from core.errors import Conflict, Invalid, NotFound


class ClassNotFound(NotFound):
    default_message = _("There is no such class.")


class NoTimetable(Invalid):
    default_message = _("This batch has no timetable yet.")
    default_field = "batch"


class OnHoliday(Invalid):
    default_message = _("That day is a holiday.")
    default_field = "day"


class FutureClass(Invalid):
    default_message = _("A register cannot be taken before the day of the class.")
    default_field = "day"


class HolidayExists(Conflict):
    default_message = _("That holiday has already been declared.")
    default_field = "first_day"


class InvalidBatchChange(Invalid):
    default_message = _("That change of batch is not possible.")


class ChangeAlreadyDecided(InvalidBatchChange):
    default_message = _("This request has already been decided.")


class ChangeAlreadyRequested(Conflict):
    default_message = _("You have already asked to leave this batch.")


class NotAGuest(Invalid):
    default_message = _("This person is not waiting as a guest.")
