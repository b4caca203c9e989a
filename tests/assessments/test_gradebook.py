import csv
import io
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from assessments.grades import grades_of
from assessments.models import Reveal, Submission
from courses.access.assignments import assign_course
from courses.access.enrollment import enroll
from institutions.models import MemberRole
from tests.support.assessments import ALL_RIGHT, hand_in, make_assignment, make_quiz, mark, sit
from tests.support.factories import make_course, make_institution, make_member, make_user
from tests.support.school import make_timetabled_batch


def export(client, course, **query):
    reply = client.get(f"/teach/grades/{course.slug}/export.csv", query)
    return list(csv.reader(io.StringIO(reply.content.decode("utf-8-sig"))))


def test_the_best_result_is_the_grade_everywhere(pages, sam, student, teacher, course, lesson):
    quiz, assignment = make_quiz(lesson, reveal=Reveal.NEVER), make_assignment(course.lessons.last())
    sit(sam, quiz, ALL_RIGHT | {"choice-1": "0"})
    sit(sam, quiz, {})
    hand_in(sam, assignment)
    mark(pages(teacher), Submission.objects.get(), "4.5")
    enroll(make_user("=SUM(A1)", email="idle@example.org"), course)
    (report,) = grades_of(student)
    assert [(grade.state, grade.percent) for grade in report.grades] == [("passed", 80), ("not_passed", 45)]
    assert report.average == Decimal("62.5")
    assert "average 62.5%" in sam.get("/grades/").text
    assert "62.5%" in pages(teacher).get(f"/teach/grades/{course.slug}/").text
    assert sorted(export(pages(teacher), course)[1:]) == [
        ["'=SUM(A1)", "idle@example.org", "", "", "Not started", "", "Not started", "0", ""],
        ["Sam Student", student.email, "", "80.0", "Passed", "45.0", "Not passed", "1", "62.5"],
    ]
    assert pages(teacher).get(f"/teach/grades/{course.slug}/export.xlsx").content.startswith(b"PK")


def test_most_missed_counts_first_attempts(pages, sam, teacher, root, course, lesson):
    quiz = make_quiz(lesson, pass_mark=100)
    enroll(classmate := make_user(), course)
    sit(pages(classmate), quiz, ALL_RIGHT | {"choice-1": "0", "text-4": "x"})
    sit(sam, quiz, ALL_RIGHT | {"text-4": "x"})
    sit(sam, quiz, {})
    sit(pages(teacher), quiz, {})
    for rows in (
        pages(teacher).get(f"/teach/quizzes/{quiz.pk}/").context["misses"],
        pages(root).get(f"/staff/assessments/quiz/{quiz.pk}/questions/?order=missed").context["rows"],
    ):
        assert [(row.question.order, row.missed, row.asked) for row in rows] == [(4, 2, 2), (1, 1, 2)]


def test_staff_see_only_their_own_students(pages, student, teacher, root, course, lesson):
    quiz, assignment = make_quiz(lesson), make_assignment(lesson)
    school, other_school = make_institution(), make_institution()
    batches = [make_timetabled_batch(each) for each in (school, school, other_school)]
    seated = []
    for batch in batches:
        assign_course(batch.institution, course, batch, actor=root)
        seated.append(make_member(batch.institution, batch=batch))
    elsewhere = make_timetabled_batch(school)
    elsewhere.seats.create(student=seated[0], started_on=school.today())
    everyone = [student, *seated]
    for person in everyone:
        sit(client := pages(person), quiz)
        hand_in(client, assignment)
    for viewer, expected in [
        (root, everyone),
        (teacher, everyone),
        (make_member(school, MemberRole.ADMIN), seated[:2]),
        (batches[0].timetable.teacher, seated[:1]),
        (elsewhere.timetable.teacher, []),
    ]:
        client = pages(viewer)
        assert {row.student for row in client.get("/teach/marking/").context["page_obj"]} == set(expected)
        assert bool(client.get("/teach/grades/").context["courses"]) == bool(expected)
        assert client.get(f"/teach/quizzes/{quiz.pk}/").status_code == (200 if expected else 404)
        if expected:
            assert {row[1] for row in export(client, course)[1:]} == {person.email for person in expected}
        for person in everyone:
            addresses = [
                f"/teach/grades/{course.slug}/{person.uuid}/",
                f"/teach/marking/{person.submissions.get().pk}/",
                f"/teach/attempts/{person.quiz_attempts.get().pk}/",
            ]
            assert {client.get(each).status_code for each in addresses} == {200 if person in expected else 404}
    assert [row[1] for row in export(pages(root), course, batch=batches[1].pk)[1:]] == [seated[1].email]
    assert pages(batches[0].timetable.teacher).get("/teach/grades/", {"batch": batches[1].pk}).status_code == 404


@pytest.mark.parametrize("address", ["/teach/marking/", "/teach/grades/", "/teach/grades/any/export.csv"])
def test_students_are_turned_away(sam, address):
    assert sam.get(address).status_code == 403


def test_queries_do_not_grow_with_the_data(pages, api, sam, student, teacher):
    def queries(size):
        course = make_course(lessons=size, instructor=teacher)
        works = [(make_quiz(lesson, "So? {T}"), make_assignment(lesson)) for lesson in course.lessons.all()]
        for person in [student, *(make_user() for _ in range(size - 1))]:
            enroll(person, course)
            for quiz, assignment in works:
                sit(client := pages(person), quiz, {})
                hand_in(client, assignment)
        tess, app, book, counts = pages(teacher), api(student), f"/teach/grades/{course.slug}/", []
        for client, address in [
            (sam, "/grades/"),
            *((app, f"/api/v1/{kind}?course={course.slug}") for kind in ("quizzes", "assignments")),
            *((tess, each) for each in ("/teach/marking/", "/teach/grades/", book, f"{book}export.csv")),
            (tess, f"{book}{student.uuid}/"),
        ]:
            with CaptureQueriesContext(connection) as made:
                assert client.get(address).status_code == 200
            counts.append(len(made))
        return counts

    assert queries(1) == queries(2)
