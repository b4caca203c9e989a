"""A course's pictures, videos and downloads, for pages and for clients with a token."""

from uuid import UUID

from django.http import HttpRequest, HttpResponseBase
from django.views.decorators.http import require_safe

from accounts.authentication.downloads import with_reader
from accounts.models import Visitor
from core.errors import NotFound
from core.files import serve_file
from core.lookups import fetch
from courses.access.rules import require_lesson
from courses.models import Course, CourseFile


@require_safe
@with_reader
def course_file(request: HttpRequest, reader: Visitor, file_id: UUID, name: str) -> HttpResponseBase:
    attached = fetch(CourseFile.objects.select_related("lesson__course"), pk=file_id)
    if attached.lesson:
        require_lesson(reader, attached.lesson)
    elif not Course.objects.visible_to(reader).filter(pk=attached.course_id).exists():
        raise NotFound
    return serve_file(request, attached.file.name, filename=attached.name)
