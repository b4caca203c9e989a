"""Handing in an assignment, and marking it. Both hold the student's lock."""

import hashlib
from collections.abc import Sequence
from decimal import Decimal
from pathlib import PurePath
from typing import Any

from django.core.files import File
from django.db import transaction
from django.db.models.signals import post_delete
from django.dispatch import receiver
from django.template.defaultfilters import floatformat
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import User
from assessments.completion import report_result
from assessments.errors import ResubmissionClosed, SubmissionReplaced, WorkNotFound
from assessments.models import Accepts, Assignment, Submission
from assessments.permissions import require_overseer
from core import audit
from core.errors import DomainError, Invalid
from core.files import MB, check_size, delete_on_commit
from core.locks import lock
from core.lookups import validate
from core.models import AuditAction
from courses.access.rules import Access, require_lesson
from courses.errors import NotEnrolled
from courses.models import Enrollment
from courses.progress.recording import record_progress
from institutions.students.telling import with_guardians
from notifications.kinds import Wording, kind
from notifications.models import Notification, Topic
from notifications.sending import notify

FILE_MAX_BYTES = 20 * MB
MAX_SUBMISSIONS = 20


def refusal_to_hand_in(assignment: Assignment, access: Access, earlier: Sequence[Submission]) -> DomainError | None:
    """Why the student may not hand in. Unmarked work can always be replaced. Preview visitors have no teacher."""
    if not access.is_entitled:
        return NotEnrolled(_("Enrol in this course to hand in its assignments."))
    if len(earlier) >= MAX_SUBMISSIONS:
        message = _("An assignment can be handed in at most %(count)d times.")
        return ResubmissionClosed(message % {"count": MAX_SUBMISSIONS})
    if earlier and earlier[-1].marked_at and not (assignment.allows_resubmission or earlier[-1].is_reopened):
        return ResubmissionClosed()
    return None


def hand_in(assignment: Assignment, text: str = "", file: File | None = None, *, actor: User) -> Submission:
    """The same work sent twice, as by a double click, is handed in once."""
    access = require_lesson(actor, assignment.lesson)
    if not assignment.is_published:
        raise WorkNotFound
    text = text.replace("\r\n", "\n").rstrip()
    submission = Submission(assignment=assignment, student=actor, text=text, out_of=assignment.points)
    _check_content(submission, file)
    if file:
        # Stored first, so that no lock is held while it is copied.
        _store(submission, file)
    try:
        return _record(submission, access)
    finally:
        if submission._state.adding and file:
            submission.file.delete(save=False)


@transaction.atomic
def mark_submission(
    submission: Submission, score: Decimal, feedback: str = "", *, is_reopened: bool = False, actor: User
) -> Submission:
    """Marking again corrects the mark. It never takes back a lesson that the first mark completed."""
    require_overseer(actor, submission.student_id, submission.assignment.lesson.course_id)
    lock(submission.student)
    if lock(submission).status == Submission.Status.REPLACED:
        raise SubmissionReplaced
    assignment, feedback = submission.assignment, feedback.replace("\r\n", "\n")
    if not submission.marked_at:
        submission.out_of = assignment.points
    if not 0 <= score <= submission.out_of:
        raise Invalid(_("Give a mark from 0 to %(points)d.") % {"points": submission.out_of}, "score")
    if (submission.score, submission.feedback, submission.is_reopened) == (score, feedback, is_reopened):
        return submission
    before = {"score": submission.score, "is_passed": submission.is_passed}
    submission.award(score, assignment.pass_mark)
    submission.status, submission.feedback, submission.is_reopened = Submission.Status.MARKED, feedback, is_reopened
    submission.marked_by, submission.marked_at = actor, timezone.now()
    validate(submission)
    submission.save()
    description = f"{assignment} was marked for {submission.student}"
    audit.record(AuditAction.ASSIGNMENT_MARKED, description, actor=actor, target=submission, before=before)
    report_result(submission.student, assignment)
    _tell_student(submission)
    return submission


@receiver(post_delete, sender=Submission)
def remove_file(instance: Submission, **_kwargs: Any) -> None:
    """Delete a submission's file, also when it is deleted by cascade from its assignment, lesson, course or student."""
    delete_on_commit(instance.file.name)


def _check_content(submission: Submission, file: File | None) -> None:
    accepts = submission.assignment.accepts
    if file and accepts == Accepts.TEXT:
        raise Invalid(_("This assignment takes text, not a file."), "file")
    if accepts == Accepts.FILE and not file:
        raise Invalid(_("Choose a file to hand in."), "file")
    if not (submission.text or file):
        hint = _("Write your answer.") if accepts == Accepts.TEXT else _("Write your answer, or choose a file.")
        raise Invalid(hint, "text")
    if file:
        check_size(file, FILE_MAX_BYTES, "file")


def _store(submission: Submission, file: File) -> None:
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    submission.filename, submission.file_digest = PurePath(file.name or "file").name[-200:], digest.hexdigest()
    submission.file.save(submission.filename, file, save=False)


@transaction.atomic
def _record(submission: Submission, access: Access) -> Submission:
    assignment, student = submission.assignment, lock(submission.student)
    earlier = list(assignment.submissions.filter(student=student))
    waiting = earlier[-1] if earlier and not earlier[-1].marked_at else None
    if waiting and (waiting.text, waiting.file_digest) == (submission.text, submission.file_digest):
        return waiting
    if refusal := refusal_to_hand_in(assignment, access, earlier):
        raise refusal
    record_progress(student, assignment.lesson)
    assignment.submissions.filter(student=student).waiting().update(status=Submission.Status.REPLACED)
    submission.number = len(earlier) + 1
    submission.save()
    audit.record(
        AuditAction.ASSIGNMENT_HANDED_IN, f"{student} handed in {assignment}", actor=student, target=submission
    )
    return submission


def _tell_student(submission: Submission) -> None:
    assignment, student = submission.assignment, submission.student
    course = assignment.lesson.course
    given = Enrollment.objects.live().filter(user=student, course=course).exclude(institution=None)
    institution_id = given.values_list("institution", flat=True).first()
    values = {"title": assignment.title, "course": course.title, "page": assignment.get_absolute_url()}
    result = {"score": submission.score, "points": submission.out_of, "is_passed": submission.is_passed}
    people = with_guardians(student, institution_id)
    notify(marked, people, values | result, institution_id=institution_id, sender=submission.marked_by)


@kind("marked", Topic.COURSES)
def marked(notification: Notification) -> Wording:
    values, ward = notification.values, notification.ward
    mark = _("%(score)s out of %(points)d") % {**values, "score": floatformat(values["score"], -2)}
    if ward:
        text = _("%(student)s's work has been marked.") % {"student": ward.name}
        link = _("See progress and grades"), reverse("family_progress", args=[ward.uuid])
    else:
        text = (
            _("Your work has been marked, and you passed.") if values["is_passed"] else _("Your work has been marked.")
        )
        link = _("See the feedback"), values["page"]
    facts = [(_("Course"), values["course"]), (_("Mark"), mark)]
    return Wording(_("Marked: %(title)s") % values, link, f"{text} {mark}.", paragraphs=[text], facts=facts)
