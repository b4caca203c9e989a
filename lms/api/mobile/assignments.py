"""Handing in an assignment."""

from typing import Any, TypedDict

from django.http import HttpResponseBase
from rest_framework import serializers
from rest_framework.request import Request

from assessments import submissions
from assessments.errors import ResubmissionClosed
from assessments.grades import grade_in
from assessments.lookups import find_assignment
from assessments.models import Assignment, Submission
from assessments.models.assignments import LONGEST_TEXT
from core.files import serve_file
from core.lookups import fetch
from core.mail import site_link
from courses.errors import CourseNotFound, NotEnrolled
from lms.api import fields
from lms.api.content import linked
from lms.api.mobile.envelope import MobileView, Paged, Reply, moment, ok
from lms.api.mobile.work import Scored, WorkQuery, WorkSummary, listed, scored, summary
from lms.api.parsing import BoundedMultiPartParser, StrictJSONParser
from lms.api.views import operation


class SubmittedFile(TypedDict):
    name: str
    url: str


class HandedIn(Scored):
    status: str
    text: str | None
    file: SubmittedFile | None
    is_late: bool
    feedback: str | None
    submitted_at: str | None
    marked_at: str | None


class FullAssignment(WorkSummary):
    instructions: str | None
    accepts: str
    points: int
    due_at: str | None
    can_submit: bool
    submissions: list[HandedIn]


class SubmissionBody(serializers.Serializer):
    text = fields.OptionalText(max_length=LONGEST_TEXT, trim_whitespace=False)
    file = serializers.FileField(required=False, help_text="Up to 20 MB, in a multipart form.")


class SubmissionParser(BoundedMultiPartParser):
    max_bytes = submissions.FILE_MAX_BYTES
    overhead = BoundedMultiPartParser.overhead + 4 * LONGEST_TEXT


class AssignmentRoute(MobileView):
    section = "Assignments"


class AssignmentsView(AssignmentRoute):
    @operation("List a course's assignments", query=WorkQuery, raises=[CourseNotFound])
    def get(self, request: Request, query: dict[str, Any]) -> Paged[WorkSummary]:
        """Those on lessons that the caller can open, in the course's order."""
        return listed(Assignment.kind, self.user, query)


class AssignmentView(AssignmentRoute):
    @operation("Read an assignment and my submissions", raises=[NotEnrolled])
    def get(self, request: Request, assignment_id: str) -> Reply[FullAssignment]:
        assignment, access = find_assignment(self.user, assignment_id)
        grade = grade_in(assignment, self.user)
        earlier = grade.submissions
        return ok(
            {
                **summary(grade),
                "instructions": linked(assignment.instructions),
                "accepts": assignment.accepts,
                "points": assignment.points,
                "due_at": moment(grade.due_at),
                "can_submit": not submissions.refusal_to_hand_in(assignment, access, earlier),
                "submissions": list(map(_handed_in, earlier)),
            }
        )


class SubmissionsView(AssignmentRoute):
    parser_classes = [StrictJSONParser, SubmissionParser]

    @operation("Hand in work", body=SubmissionBody, status=201, raises=[NotEnrolled, ResubmissionClosed])
    def post(self, request: Request, assignment_id: str, body: dict[str, Any]) -> Reply[HandedIn]:
        """It replaces any that is still waiting for a mark. Sending the same work again gives the same submission."""
        assignment, _access = find_assignment(self.user, assignment_id)
        return ok(_handed_in(submissions.hand_in(assignment, **body, actor=self.user)))


class FileView(AssignmentRoute):
    @operation("Download a submitted file", media="application/octet-stream")
    def get(self, request: Request, submission_id: str) -> HttpResponseBase:
        """For the student who handed it in, and those who may mark it."""
        submission = fetch(Submission.objects.visible_to(self.user), pk=submission_id)
        return serve_file(request._request, submission.file.name, filename=submission.filename)


def _handed_in(submission: Submission) -> HandedIn:
    url = site_link(f"/api/v1/assignments/submissions/{submission.pk}/file")
    return {
        **scored(submission),
        "status": submission.status,
        "text": submission.text or None,
        "file": {"name": submission.filename, "url": url} if submission.file else None,
        "is_late": submission.is_late,
        "feedback": submission.feedback or None,
        "submitted_at": moment(submission.created_at),
        "marked_at": moment(submission.marked_at),
    }
