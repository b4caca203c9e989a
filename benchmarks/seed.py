"""200 courses, one of them of 100 lessons. Each student takes that one and four others, and has 100 progress rows.

Every tenth student has a seat at a college, and their access comes through it.
"""

from itertools import cycle

from django.db import connection
from django.utils import timezone

from accounts.models import Role, User
from courses import outline
from courses.authoring.courses import create_course
from courses.models import Course, Lesson, LessonType, Module
from institutions.lifecycle import create_institution
from institutions.models import Batch, Membership, Seat

COURSES = 200
BIG_COURSE = "course-0"
ARTICLE = "\n\n".join(
    f"## Part {part}\n\n{'A sentence of ordinary length, with **some emphasis** and a little `code` in it. ' * 8}\n\n"
    f"```python\nfor number in range({part}):\n    print(number)\n```"
    for part in range(1, 6)
)

_ENROL = """
    INSERT INTO courses_enrollment (id, created_at, user_id, course_id, institution_id, ground)
    SELECT gen_random_uuid(), clock_timestamp(), u.id, c.id, m.institution_id,
        CASE WHEN m.id IS NULL THEN 'own' ELSE 'institution' END
    FROM accounts_user u LEFT JOIN institutions_membership m ON m.user_id = u.id CROSS JOIN generate_series(0, 4) n
    JOIN courses_course c ON c.slug = 'course-' || CASE WHEN n = 0 THEN 0 ELSE 1 + (u.id + n * 37) %% 199 END
    WHERE u.id > %s
"""
_STUDY = """
    INSERT INTO courses_lessonprogress
        (user_id, lesson_id, course_id, watched_seconds, position_seconds, watch_count, completed_at, updated_at)
    SELECT e.user_id, l.id, l.course_id, 300, 300, 1, now(), now() - (100 - l.order) * interval '1 minute'
    FROM courses_enrollment e JOIN courses_course c ON c.id = e.course_id JOIN courses_lesson l ON l.course_id = c.id
    WHERE e.user_id > %s AND l.order <= CASE WHEN c.lesson_count = 100 THEN 40 ELSE 15 END
    ORDER BY l.order / 5, e.user_id
"""


def seed_courses() -> None:
    admin = User.objects.get(role=Role.PLATFORM_ADMIN)
    for number in range(COURSES):
        values = {
            "title": f"Benchmark course {number}",
            "slug": f"course-{number}",
            "short_description": "A summary of about the length that a teacher would write for a course card.",
            "long_description": ARTICLE[:900],
            "outcomes": [f"Outcome {line} of the course" for line in range(5)],
            "category": f"Subject {number % 8}",
            "price": 50,
            "is_published": True,
        }
        _add_lessons(create_course(values, actor=admin), 100 if number == 0 else 20)


def seed_students(total: int) -> None:
    """Add students until there are this many."""
    students, last = User.objects.filter(role=Role.STUDENT).count(), User.objects.latest("pk").pk
    people = [
        User(name=f"Student {number}", email=f"student{number}@example.org", email_verified_at=timezone.now())
        for number in range(students, total)
    ]
    for person in people:
        person.normalize()
    User.objects.bulk_create(people, batch_size=2000)
    _seat(people[::10])
    with connection.cursor() as cursor:
        for statement in (_ENROL, _STUDY):
            cursor.execute("ANALYZE")
            cursor.execute(statement, [last])
        cursor.execute("VACUUM ANALYZE")
        cursor.execute("CHECKPOINT")


def _seat(people: list[User]) -> None:
    admin = User.objects.get(role=Role.PLATFORM_ADMIN)
    college = create_institution({"name": f"College {people[0].pk}"}, actor=admin)
    batches = [Batch.objects.create(institution=college, name=f"Batch {number}") for number in range(50)]
    Membership.objects.bulk_create(Membership(institution=college, user=person) for person in people)
    Seat.objects.bulk_create(
        Seat(batch=batch, student=person, started_on=college.today()) for person, batch in zip(people, cycle(batches))
    )


def _add_lessons(course: Course, count: int) -> None:
    modules = Module.objects.bulk_create(
        Module(course=course, title=f"Module {number + 1}", order=number + 1) for number in range(count // 10)
    )
    Lesson.objects.bulk_create(
        Lesson(
            course=course,
            module=modules[number // 10],
            title=f"Lesson {number + 1}: a title of usual length",
            order=number + 1,
            type=LessonType.VIDEO if number % 2 else LessonType.ARTICLE,
            video_url="https://example.org/lesson.mp4" if number % 2 else "",
            content=f"Lesson {number + 1}.\n\n{ARTICLE}",
            duration=600,
        )
        for number in range(count)
    )
    outline.refresh(course)
