from functools import partial

from core import jobs
from core.models import AuditEvent
from courses.models import BunnyVideo, Lesson
from courses.video.bunny import tracking, uploads
from tests.support.factories import make_course
from tests.support.mailbox import run_jobs


def test_parallel_starts_make_one_video_and_parallel_checks_place_it_once(at_once, root, bunny):
    make_course(lessons=1)
    at_once([lambda: uploads.begin_upload(Lesson.objects.get(), "a.mp4", "1", actor=root)] * 6)
    run_jobs()
    (guid,) = bunny.videos
    bunny.finish(guid)
    checks = tracking.check_video.enqueue_many([("Check", {"guid": guid})] * 6)
    at_once(partial(jobs.run, check.pk) for check in checks)
    assert (BunnyVideo.objects.get().status, Lesson.objects.get().video_url) == ("ready", f"bunny:{guid}")
    assert AuditEvent.objects.filter(action="LESSON_UPDATED").count() == 1
