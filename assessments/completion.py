"""Recording that a student has passed a lesson's quiz or assignment."""

from contextlib import suppress

from accounts.models import User
from assessments.models import Quiz, Work
from core.errors import Forbidden, NotFound
from courses.progress.recording import record_progress
from courses.progress.requirements import set_met


def report_result(student: User, work: Work) -> None:
    """Passing the last piece of required work completes the lesson. The caller holds the student's lock."""
    results = work.attempts.all() if isinstance(work, Quiz) else work.submissions.all()
    has_passed = results.filter(student=student, is_passed=True).exists()
    set_met(student, work.lesson, work.kind, has_passed)
    if has_passed and work.lesson.work.get(work.kind):
        # Other work may be outstanding, or the student's access may have ended. The pass is kept either way.
        with suppress(Forbidden, NotFound):
            record_progress(student, work.lesson, completed=True)
