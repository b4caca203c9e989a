"""Making a video's placeholder on Bunny Stream."""

from dataclasses import replace
from typing import Any, Literal, TypedDict

from django.conf import settings
from rest_framework import serializers
from rest_framework.request import Request

from courses.errors import BunnyError
from courses.video.bunny.signing import Ticket, upload_ticket
from courses.video.bunny.uploads import create_placeholder
from lms.api import fields
from lms.api.contract import Problem, Wire
from lms.api.mobile.authoring import AuthoringView
from lms.api.mobile.envelope import MOBILE, Failure, failure
from lms.api.views import operation


class Placeholder(TypedDict):
    status: Literal["success"]
    video_id: str
    library_id: str
    upload: Ticket


class UploadFailure(TypedDict):
    status: Literal["error"]
    message: str


class VideoBody(serializers.Serializer):
    title = fields.Text(max_length=200)


def _failure(problem: Problem) -> Failure | UploadFailure:
    if problem.status == 500:
        return {"status": "error", "message": problem.message}
    return failure(problem)


class UploadView(AuthoringView):
    contract = replace(MOBILE, failure=_failure)

    @operation("Make a place for a video", body=VideoBody, raises=[BunnyError], wording={BunnyError: Wire(500)})
    def post(self, request: Request, body: dict[str, Any]) -> Placeholder:
        """Send the file with a TUS client, as `upload` says. Then give `video_id` to a lesson as `bunny_video_id`."""
        guid = create_placeholder(body["title"], actor=self.user)
        library = settings.BUNNY_LIBRARY_ID
        return {"status": "success", "video_id": str(guid), "library_id": library, "upload": upload_ticket(guid)}
