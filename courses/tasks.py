from celery import shared_task

from courses import certificates  # noqa: F401  (declares its kind of job)
from courses.video.bunny import (
    tracking,
    uploads,  # noqa: F401  (uploads declares a kind of job)
)


@shared_task
def poll_videos() -> None:
    tracking.poll()
