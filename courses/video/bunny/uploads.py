"""Creating a video on Bunny Stream to upload to. The browser sends the file there, never through Lectern."""

from uuid import UUID

from django.db import transaction
from django.utils import timezone

from accounts.models import User
from accounts.permissions import require_platform_admin
from core import audit
from core.jobs import job
from core.locks import lock
from core.models import AuditAction, Job
from courses.errors import BunnyError
from courses.models import BunnyVideo, Lesson
from courses.video.bunny import client, tracking

Status = BunnyVideo.Status


def begin_upload(lesson: Lesson, file_name: str, file_stamp: str, *, actor: User) -> BunnyVideo:
    """The same file again resumes the lesson's unfinished upload. Another takes its place."""
    require_platform_admin(actor)
    client.require_settings(*client.API_SETTINGS)
    file = {"file_name": file_name, "file_stamp": file_stamp}
    with transaction.atomic():
        lock(lesson.course)
        same = BunnyVideo.objects.filter(meant_for=lock(lesson), status=Status.WAITING, **file).first()
        if same and (same.guid or not same.problem):
            return same
        _abandon(lesson)
        video = _add(f"{lesson.title} ({lesson.course.title})"[:200], actor, meant_for=lesson, **file)
        make_placeholder.enqueue(_label(video), {"video": video.pk})
    return video


@transaction.atomic
def finish_upload(lesson: Lesson, guid: UUID, *, actor: User) -> None:
    require_platform_admin(actor)
    sent = BunnyVideo.objects.filter(meant_for=lesson, guid=guid)
    if sent.filter(status=Status.WAITING).update(status=Status.ENCODING):
        tracking.check_soon(sent.get())


@transaction.atomic
def cancel_upload(lesson: Lesson, *, actor: User) -> None:
    require_platform_admin(actor)
    lock(lesson.course)
    if _abandon(lesson):
        audit.record(
            AuditAction.VIDEO_UPLOAD_CANCELLED, f"The upload for {lesson} was cancelled", actor=actor, target=lesson
        )


def create_placeholder(title: str, *, actor: User) -> UUID:
    """For a caller that needs Bunny's id at once, and gives it to a lesson later."""
    require_platform_admin(actor)
    client.require_settings(*client.API_SETTINGS)
    video = _add(title, actor)
    try:
        return UUID(make_placeholder.run_inline(_label(video), {"video": video.pk}).result)
    except BunnyError:
        video.delete()
        raise


@job("bunny_placeholder", max_attempts=4)
def make_placeholder(work: Job) -> str | None:
    unmade = BunnyVideo.objects.filter(pk=work.payload["video"], guid=None)
    if (video := unmade.first()) is None:
        return None
    with tracking.noting_problems(video):
        guid = client.create_video(video.title)
    unmade.update(guid=guid, problem="", next_check_at=timezone.now() + tracking.SHORTEST_WAIT)
    return str(guid)


@transaction.atomic
def _add(title: str, actor: User, **values: object) -> BunnyVideo:
    video = BunnyVideo.objects.create(title=title, **values)
    audit.record(
        AuditAction.VIDEO_UPLOAD_STARTED, f"An upload of the video {video} was started", actor=actor, target=video
    )
    return video


def _abandon(lesson: Lesson) -> bool:
    upload = BunnyVideo.objects.filter(meant_for=lesson)
    return bool(upload.filter(guid=None).delete()[0] or upload.update(meant_for=None, next_check_at=None))


def _label(video: BunnyVideo) -> str:
    return f"Create the video {video} on Bunny Stream"
