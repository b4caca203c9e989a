import hashlib
import os

from django.conf import settings
from django.contrib.staticfiles.finders import get_finders
from django.core.files import locks
from django.core.management import call_command


def collect_if_changed() -> None:
    """Hashing and compressing takes seconds, so a restart with the same files skips it."""
    found = (storage.path(name) for finder in get_finders() for name, storage in finder.list([]))
    listing = sorted((path, (stat := os.stat(path)).st_size, stat.st_mtime_ns) for path in found)  # noqa: PTH116
    fingerprint = hashlib.sha256(repr((listing, settings.DEBUG)).encode()).hexdigest()
    settings.STATIC_ROOT.mkdir(exist_ok=True)
    with (settings.STATIC_ROOT / ".fingerprint").open("a+") as stamp:
        locks.lock(stamp, locks.LOCK_EX)
        stamp.seek(0)
        if stamp.read() != fingerprint:
            call_command("collectstatic", interactive=False, verbosity=0)
            stamp.truncate(0)
            stamp.write(fingerprint)
