"""Tracking a video until it is ready. Webhooks and the poll only queue a check, which asks Bunny for the status."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from uuid import UUID

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from core import audit
from core.actors import SYSTEM
from core.errors import DomainError
from core.jobs import job
from core.locks import lock
from core.lookups import assign
from core.models import AuditAction, Job
from courses import outline
from courses.errors import BunnyError, NotOnBunny
from courses.models import BunnyVideo, Course, Lesson, LessonType
from courses.video.bunny import client
from courses.video.bunny.addresses import address_of

Status = BunnyVideo.Status

SHORTEST_WAIT = timedelta(seconds=30)
LONGEST_WAIT = timedelta(hours=6)
PATIENCE = timedelta(days=7)
CHECKS_AT_ONCE = 200


def follow(guid: UUID, title: str) -> None:
    """Start tracking a video that a lesson names by its id, and that may have been uploaded elsewhere."""
    video, _is_new = BunnyVideo.objects.get_or_create(guid=guid, defaults={"title": title, "status": Status.ENCODING})
    check_soon(video)


@transaction.atomic
def check_soon(video: BunnyVideo) -> None:
    """Check the video's status now, and go back to the shortest polling interval."""
    now = timezone.now()
    BunnyVideo.objects.filter(pk=video.pk).update(changed_at=now, next_check_at=now + SHORTEST_WAIT)
    _queue_check(video)


def hear_of(guid: UUID) -> None:
    """Handle a webhook. Unknown ids are ignored: the library may hold videos that are not this site's."""
    if video := BunnyVideo.objects.filter(guid=guid).first():
        check_soon(video)


def poll() -> None:
    """Covers webhooks that are lost or not set up."""
    due = BunnyVideo.objects.filter(next_check_at__lte=timezone.now())
    for video in due.order_by("next_check_at")[:CHECKS_AT_ONCE]:
        with transaction.atomic():
            if due.filter(pk=video.pk).update(next_check_at=_next_check(video)):
                _queue_check(video)


@contextmanager
def noting_problems(video: BunnyVideo) -> Iterator[None]:
    """Keep the cause of a failed call where the lesson's admin page shows it."""
    try:
        yield
    except BunnyError as error:
        unsettled = BunnyVideo.objects.filter(pk=video.pk, status__in=[Status.WAITING, Status.ENCODING])
        unsettled.update(problem=error.message)
        raise


@job("bunny_check", max_attempts=3)
def check_video(work: Job) -> None:
    guid = UUID(work.payload["guid"])
    video = BunnyVideo.objects.get(guid=guid)
    with noting_problems(video):
        try:
            report = client.fetch_video(guid)
        except NotOnBunny as error:
            report = client.Report(Status.FAILED, problem=error.message)
    had_failed = video.status == Status.FAILED
    record(video, report)
    lessons = Lesson.objects.filter(Q(upload=video) | Q(video_url=address_of(guid)))
    if video.status == Status.READY:
        _hand_to_lessons(video, address_of(guid), lessons)
    elif video.status == Status.FAILED and not had_failed and lessons.exists():
        # The author was told that they could leave. Admin's home counts failed jobs, so that is where they will see it.
        raise DomainError(video.problem)


@transaction.atomic
def record(video: BunnyVideo, report: client.Report) -> None:
    """Two checks can finish out of order, so a video never goes back from ready, or back to waiting."""
    if lock(video).status == Status.READY and report.status != Status.READY:
        report = client.Report(Status.READY, video.duration, video.percent_encoded)
    elif report.status == Status.WAITING and timezone.now() - video.changed_at > PATIENCE:
        report = client.Report(Status.FAILED, problem=_("The file never reached Bunny Stream."))
    elif report.status == Status.WAITING and video.status == Status.ENCODING:
        report = client.Report(Status.ENCODING, percent_encoded=video.percent_encoded)
    if assign(video, vars(report), vars(report)).keys() - {"problem"}:
        video.changed_at = timezone.now()
    video.next_check_at = _next_check(video) if video.status in (Status.WAITING, Status.ENCODING) else None
    video.save()


def _next_check(video: BunnyVideo) -> datetime:
    """The longer the video has gone unchanged, the longer the wait before the next check."""
    now = timezone.now()
    return now + min(max((now - video.changed_at) / 10, SHORTEST_WAIT), LONGEST_WAIT)


def _queue_check(video: BunnyVideo) -> None:
    """Bunny sends several events at once, and one check that has not started answers them all."""
    payload = {"guid": str(video.guid)}
    if not Job.objects.filter(status=Job.Status.WAITING, kind=check_video.name, attempts=0, payload=payload).exists():
        check_video.enqueue(f"Check the video {video}", payload)


def _hand_to_lessons(video: BunnyVideo, address: str, lessons: QuerySet[Lesson]) -> None:
    for course in Course.objects.filter(pk__in=lessons.values("course")):
        with transaction.atomic():
            lock(course)
            for lesson in lessons.filter(course=course):
                values = {"video_url": address, "duration": video.duration or lesson.duration}
                if BunnyVideo.objects.filter(pk=video.pk, meant_for=lesson).update(meant_for=None):
                    values["type"] = LessonType.VIDEO
                if before := assign(lesson, values, values):
                    lesson.save()
                    description = f"The video of the lesson {lesson} is ready"
                    audit.record(AuditAction.LESSON_UPDATED, description, actor=SYSTEM, target=lesson, before=before)
                    outline.refresh(course)
