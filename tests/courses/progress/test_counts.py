"""Every screen counts a student's completed lessons alike, as lessons come and go."""

from courses.access.assignments import assign_course
from courses.authoring import content
from courses.progress.batches import progress_of
from courses.progress.recording import record_progress
from courses.progress.summaries import progress_in, studies_of
from scheduling.reports import student_reports
from tests.support.factories import make_batch, make_course, make_institution, make_member


def test_every_count_agrees(root):
    school, course = make_institution(), make_course(lessons=4)
    batch = make_batch(school)
    student, classmate = make_member(school, batch=batch, name="A"), make_member(school, batch=batch, name="B")
    assign_course(school, course, batch, actor=root)
    first, second, third, fourth = course.lessons.order_by("order")
    record_progress(classmate, fourth, completed=True)

    def counts():
        course.refresh_from_db()
        return {
            progress_in(student, course).completed,
            studies_of(student)[0].progress.completed,
            student.enrollments.with_progress().get().lessons_completed,
            progress_of(batch)[0].students[0][1].completed,
            student_reports(batch)[0].courses[0][1].completed,
            student.progress.completed().count(),
        }, student.certificates.exists()

    assert counts() == ({0}, False)
    for lesson in (first, second, second):
        record_progress(student, lesson, completed=True)
    record_progress(student, third, watched_seconds=30)
    assert counts() == ({2}, False)
    content.delete_lesson(second, actor=root)
    assert counts() == ({1}, False)
    record_progress(student, third, completed=True)
    assert counts() == ({2}, False)
    record_progress(student, fourth, completed=True)
    assert counts() == ({3}, True)
