"""Attaching pictures, videos and downloads to a course or a lesson, and removing them."""

from pathlib import PurePath

from django.core.files import File
from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.permissions import require_platform_admin
from core import audit
from core.errors import Invalid, TooLarge
from core.files import MB, delete_on_commit
from core.locks import lock
from core.models import AuditAction
from courses.models import Course, CourseFile, Lesson

FILE_MAX_BYTES = 100 * MB


def attach_file(course: Course, lesson: Lesson | None, upload: File, *, actor: User) -> CourseFile:
    require_platform_admin(actor)
    # Stored before the transaction, so that no lock is held during the copy.
    # The course or lesson may be deleted meanwhile.
    attached = store_file(CourseFile(course=course, lesson=lesson), upload)
    try:
        with transaction.atomic():
            lock(course)
            owner = lock(lesson) if lesson else course
            attached.save()
            audit.record(AuditAction.FILE_ATTACHED, f"{attached} was attached to {owner}", actor=actor, target=owner)
    except BaseException:
        attached.file.delete(save=False)
        raise
    return attached


def check_file(name: str, size: int) -> None:
    if size > FILE_MAX_BYTES:
        message = _("%(name)s is larger than the limit of %(limit)d MB.")
        raise TooLarge(message % {"name": name, "limit": FILE_MAX_BYTES // MB}, "file")
    if name.lower().endswith((".svg", ".svgz")):
        raise Invalid(_("%(name)s: SVG pictures can carry script. Save it as a PNG.") % {"name": name}, "file")


def store_file(attached: CourseFile, upload: File) -> CourseFile:
    """Check an upload and put it in storage. The row is left for the caller to save."""
    attached.name = PurePath(upload.name or "file").name[-200:]
    check_file(attached.name, upload.size)
    attached.file.save(attached.name, upload, save=False)
    return attached


@transaction.atomic
def detach_file(attached: CourseFile, *, actor: User) -> None:
    require_platform_admin(actor)
    owner = attached.lesson or attached.course
    audit.record(AuditAction.FILE_REMOVED, f"{attached} was removed from {owner}", actor=actor, target=owner)
    delete_on_commit(attached.file.name)
    attached.delete()
