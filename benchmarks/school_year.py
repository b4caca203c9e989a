"""`python -m benchmarks.school_year STUDENTS` fills the home institution: batches of 25, each with 260 days of marks.

One mark in twenty is an absence, and every hundredth student has missed the last 40 days.
"""

import random
import sys
from datetime import time, timedelta

import django

django.setup()

from django.db import connection, transaction  # noqa: E402
from django.utils import timezone  # noqa: E402

from accounts.models import Role, User  # noqa: E402
from institutions.models import Batch, Institution, Membership, Seat  # noqa: E402
from scheduling.models import Attendance, ClassSession  # noqa: E402

DAYS, BATCH_SIZE = 260, 25


@transaction.atomic
def add_batch(school: Institution, number: int, teacher: User) -> None:
    chance, today = random.Random(number), school.today()  # noqa: S311
    batch = Batch.objects.create(institution=school, name=f"Class {number}")
    numbers = range(number * BATCH_SIZE, (number + 1) * BATCH_SIZE)
    students = [
        User(name=f"Pupil {n}", email=f"pupil{n}@example.org", email_verified_at=timezone.now()) for n in numbers
    ]
    for student in students:
        student.normalize()
    User.objects.bulk_create(students)
    Membership.objects.bulk_create(Membership(institution=school, user=student) for student in students)
    Seat.objects.bulk_create(Seat(batch=batch, student=each, started_on=today - timedelta(DAYS)) for each in students)
    classes = ClassSession.objects.bulk_create(
        ClassSession(batch=batch, day=today - timedelta(ago), starts=time(8 + number % 4), ends=time(13))
        for ago in reversed(range(DAYS))
    )
    Attendance.objects.bulk_create(
        Attendance(
            session_id=each.pk,
            student_id=student.pk,
            marked_by_id=teacher.pk,
            status="absent" if chance.random() < 0.05 or (n % 100 == 0 and (today - each.day).days < 40) else "present",
        )
        for each in classes
        for n, student in zip(numbers, students, strict=True)
    )


if __name__ == "__main__":
    home, admin = Institution.objects.get(is_home=True), User.objects.get(role=Role.PLATFORM_ADMIN)
    for number in range(home.batches.count(), int(sys.argv[1]) // BATCH_SIZE):
        add_batch(home, number, admin)
    # A site's PostgreSQL does this by itself. Its SQLite never does.
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")
