"""Wards and their guardians, for tests."""

from datetime import timedelta

from accounts.credentials import verification
from institutions import seats
from institutions.models import WardStatus
from institutions.students import wards
from scheduling import attendance
from scheduling.models import AttendanceStatus


def seat_ward(office, batch, name, guardian, *, active=True):
    """A child who has had a seat since term began. Their guardian has yet to prove the address."""
    enrollment = office.ward(name, guardian=guardian)
    if active:
        wards.update_enrollment(enrollment, {"status": WardStatus.ACTIVE}, actor=office.admin)
    seats.take_seat(batch, enrollment.student, actor=office.admin)
    batch.seats.filter(student=enrollment.student).update(started_on=batch.timetable.first_day)
    return enrollment.student


def proven_guardian(ward):
    guardian = ward.guardian_links.earliest("created_at").guardian
    verification.mark_verified(guardian)
    return guardian


def take_registers(batch, student, pattern, *, until=0):
    """Take one register a day: "P" for present or "A" for absent, the last of them `until` days ago."""
    for days_ago, letter in enumerate(reversed(pattern), until):
        day = batch.institution.today() - timedelta(days=days_ago)
        status = AttendanceStatus.PRESENT if letter == "P" else AttendanceStatus.ABSENT
        marked = attendance.mark_attendance(batch, day, {student.uuid: status}, actor=batch.timetable.teacher)
        assert marked.failed == []
