import pytest

from assessments import authoring
from assessments.models import Submission
from courses.access.enrollment import withdraw
from courses.authoring.copying import duplicate_course
from courses.authoring.courses import update_course
from courses.authoring.files import attach_file
from courses.models import LessonProgress
from tests.support.assessments import hand_in, make_assignment, make_quiz, mark, sit
from tests.support.factories import picture


def is_completed():
    return LessonProgress.objects.exclude(completed_at=None).exists()


def complete(client, lesson):
    return client.post(f"{lesson.get_absolute_url()}complete/")


def test_no_route_completes_a_lesson_before_its_quiz_is_passed(sam, api, student, lesson):
    sit(sam, quiz := make_quiz(lesson, is_required=True), {})
    client, slug = api(student), lesson.course.slug
    refused = [
        complete(sam, lesson),
        client.post(f"/courses/{slug}/lessons/{lesson.pk}/progress", {"completed": True}),
        client.post(f"/user/lessons/{lesson.pk}/complete", {"courseId": slug}),
        client.post(f"/learn/lessons/{lesson.pk}/progress", {"is_completed": True}),
        client.post(f"/api/v1/lessons/{lesson.pk}/progress", {"is_completed": True}),
    ]
    assert {reply.status_code for reply in refused} == {403}
    assert refused[-1].json()["code"] == "REQUIREMENT_NOT_MET"
    assert (
        sam.post(f"{lesson.get_absolute_url()}watch/", {"watched_seconds": 9, "completed": "true"}).status_code == 204
    )
    watched = client.post(f"/api/v1/lessons/{lesson.pk}/progress", {"is_completed": True, "watched_seconds": 90})
    assert watched.json()["data"]["is_completed"] is False
    assert LessonProgress.objects.values_list("watched_seconds", "completed_at").get() == (90, None)
    assert "Complete and continue" not in sam.get(lesson.get_absolute_url()).text
    sit(sam, quiz)
    assert is_completed()


def test_both_must_be_passed_and_a_corrected_mark_counts(pages, sam, teacher, lesson):
    quiz = make_quiz(lesson, is_required=True)
    hand_in(sam, make_assignment(lesson, is_required=True))
    tess, submission = pages(teacher), Submission.objects.get()
    mark(tess, submission, 6)
    mark(tess, submission, "5.99")
    sit(sam, quiz)
    assert not is_completed()
    mark(tess, submission, 6)
    assert is_completed()
    mark(tess, submission, 0)
    assert complete(sam, lesson).status_code == 302


@pytest.mark.parametrize("release", ["optional", "hidden", "emptied", "deleted"])
def test_a_quiz_that_cannot_be_taken_holds_nobody_back(sam, lesson, root, release):
    quiz = make_quiz(lesson, "So? {T}", is_required=True)
    assert complete(sam, lesson).status_code == 403
    {
        "optional": lambda: authoring.update_work(quiz, {"is_required": False}, actor=root),
        "hidden": lambda: authoring.update_work(quiz, {"is_published": False}, actor=root),
        "emptied": lambda: authoring.delete_question(quiz.questions.get(), actor=root),
        "deleted": lambda: authoring.delete_work(quiz, actor=root),
    }[release]()
    complete(sam, lesson)
    assert is_completed()


def test_a_pass_from_before_the_rule_counts(sam, lesson, root):
    sit(sam, quiz := make_quiz(lesson))
    authoring.update_work(quiz, {"is_required": True}, actor=root)
    assert not is_completed()
    assert "Complete and continue" in sam.get(lesson.get_absolute_url()).text


def test_work_is_still_marked_after_access_ends(pages, sam, student, teacher, lesson, root):
    hand_in(sam, make_assignment(lesson, is_required=True))
    withdraw(student.enrollments.get(), actor=root)
    mark(pages(teacher), Submission.objects.get(), 10)
    assert (student.requirements_met.count(), is_completed()) == (1, False)


def test_a_duplicate_has_the_work_and_none_of_the_results(sam, lesson, root):
    drawing = attach_file(lesson.course, lesson, picture(), actor=root)
    quiz = make_quiz(lesson, f"[markdown]![A map]({drawing.url}) Is it north? {{T}}", is_required=True, minutes=5)
    sit(sam, quiz, {"choice-1": "0"})
    hand_in(sam, make_assignment(lesson, instructions=f"[See]({drawing.url})"))
    twin = duplicate_course(lesson.course, actor=root).lessons.first()
    assert twin.work == {"quiz": True, "assignment": False}
    assert twin.files.get().url in twin.quiz.questions.get().text
    assert twin.files.get().url in twin.assignment.instructions
    assert (twin.quiz.minutes, twin.quiz.attempts.count(), twin.assignment.submissions.count()) == (5, 0, 0)
    assert drawing.url in quiz.questions.get().text


def test_links_in_the_work_follow_the_course_to_a_new_address(lesson, root):
    link = f"[Read again]({lesson.get_absolute_url()}#top)"
    quiz = make_quiz(lesson, "Is it north? {T}", instructions=link)
    quiz.questions.update(text=link, explanation=link)
    assignment = make_assignment(lesson, instructions=link)
    update_course(lesson.course, {"slug": "elsewhere"}, actor=root)
    for row in (quiz, assignment):
        row.refresh_from_db()
    texts = {quiz.instructions, assignment.instructions, *quiz.questions.values_list("text", "explanation").get()}
    assert texts == {f"[Read again](/learn/elsewhere/{lesson.pk}/#top)"}
