from scheduling.models.announcements import Announcement, AnnouncementRead, Attachment, Audience, Urgency
from scheduling.models.changes import ChangeRequest
from scheduling.models.classes import Attendance, AttendanceStatus, CalendarFeed, ClassSession, Tally
from scheduling.models.guests import Guest
from scheduling.models.holidays import Holiday
from scheduling.models.timetables import WEEKDAYS, Mode, Subject, Timetable, WorkingDays, WorkingTime

__all__ = [
    "WEEKDAYS",
    "Announcement",
    "AnnouncementRead",
    "Attachment",
    "Attendance",
    "AttendanceStatus",
    "Audience",
    "CalendarFeed",
    "ChangeRequest",
    "ClassSession",
    "Guest",
    "Holiday",
    "Mode",
    "Subject",
    "Tally",
    "Timetable",
    "Urgency",
    "WorkingDays",
    "WorkingTime",
]
