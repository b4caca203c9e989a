"""A course's pictures, videos and downloads, for pages and for clients with a token."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.views.decorators.http import require_safe

from accounts.models import Visitor
from accounts.tokens import presented_token, resume_token
from core.errors import DomainError, NotFound, NotSignedIn
from core.files import serve_file
from core.lookups import fetch
from courses.access import require_lesson
from courses.models import Course, CourseFile


@require_safe
def course_file(request: HttpRequest, file_id: UUID, name: str) -> HttpResponseBase:
    attached = fetch(CourseFile.objects.select_related("lesson__course"), pk=file_id)
    reader = _reader(request)
    try:
        if attached.lesson:
            require_lesson(reader, attached.lesson)
        elif not Course.objects.visible_to(reader).filter(pk=attached.course_id).exists():
            raise NotFound
    except NotSignedIn:
        if "Authorization" not in request.headers:
            raise
        # A client would save the sign-in page as the file. This tells it to refresh its token.
        return HttpResponse(status=401, headers={"WWW-Authenticate": "Bearer"})
    return serve_file(request, attached.file.name, filename=attached.name)


def _reader(request: HttpRequest) -> Visitor:
    """The page's user, or else the token's. A stale token counts as none, so that it cannot hide a public file."""
    if request.user.is_authenticated or not (token := presented_token(request)):
        return request.user
    try:
        return resume_token(token).user
    except DomainError:
        return request.user
