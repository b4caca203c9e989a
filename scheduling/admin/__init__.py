from scheduling.admin import announcements, attendance, guests, holidays, moves, timetables, vocabulary

__all__ = ["announcements", "attendance", "guests", "holidays", "moves", "timetables", "vocabulary"]
