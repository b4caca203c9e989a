"""Rows for a site that runs as real processes. `seed` runs a function of this module there, and gives its result."""

import json

from django.test import Client
from django.utils import timezone

from accounts.models import User
from assessments import attempts
from courses.access.enrollment import enroll
from tests.support.assessments import make_quiz
from tests.support.factories import make_course, platform_admin
from tests.support.payments import make_school


def seed(site, function, *arguments):
    code = f"import json, {__name__} as seeding; print(json.dumps(seeding.{function.__name__}(*{arguments!r})))"
    return json.loads(site.run("shell", "--verbosity=0", "-c", code).stdout)


def cookies_of(user):
    client = Client()
    client.force_login(user)
    return {name: cookie.value for name, cookie in client.cookies.items()}


def a_school():
    school = make_school()
    return {"cookies": cookies_of(platform_admin()), "batch": str(school.batch.pk), "fee": str(school.fee.pk)}


def an_exam(students):
    course = make_course()
    quiz, papers = make_quiz(course.lessons.first(), minutes=30), []
    for number in range(students):
        student = User.objects.create(name="Student", email=f"s{number}@example.org", email_verified_at=timezone.now())
        enroll(student, course)
        papers.append([attempts.start_attempt(quiz, actor=student).get_absolute_url(), cookies_of(student)])
    return papers
