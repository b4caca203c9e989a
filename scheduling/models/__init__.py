from scheduling.models.announcements import Announcement, Attachment, Audience, ReadMark, Urgency
from scheduling.models.changes import ChangeRequest
from scheduling.models.classes import Attendance, CalendarFeed, ClassSession, Mark, Tally
from scheduling.models.guests import Guest
from scheduling.models.holidays import Holiday
from scheduling.models.timetables import WEEKDAYS, Mode, Subject, Timetable, WorkingDays, WorkingTime

__all__ = [
    "WEEKDAYS",
    "Announcement",
    "Attachment",
    "Attendance",
    "Audience",
    "CalendarFeed",
    "ChangeRequest",
    "ClassSession",
    "Guest",
    "Holiday",
    "Mark",
    "Mode",
    "ReadMark",
    "Subject",
    "Tally",
    "Timetable",
    "Urgency",
    "WorkingDays",
    "WorkingTime",
]
