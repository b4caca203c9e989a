"""`python -m benchmarks.imports CASE ROWS` times one import, in a process of its own so that its memory can be read."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from uuid import uuid4

import django

django.setup()

from django.core.files.uploadedfile import SimpleUploadedFile  # noqa: E402

from accounts.models import Role, User  # noqa: E402
from institutions.imports import runs  # noqa: E402
from institutions.lifecycle import create_institution  # noqa: E402
from institutions.models import Import, StudentRecord  # noqa: E402

TAG = uuid4().hex[:8]
ADMIN = User.objects.get(role=Role.PLATFORM_ADMIN)
SCHOOL = create_institution({"name": f"School {TAG}"}, actor=ADMIN)


def bare_records(count: int) -> Callable[[], int]:
    rows = (
        StudentRecord(institution=SCHOOL, name=f"Pupil {n}", email=f"{n}@{TAG}.example", enrollment_id=n, key=n)
        for n in map(str, range(count))
    )
    return lambda: len(StudentRecord.objects.bulk_create(rows, batch_size=1000))


def bare_accounts(count: int) -> Callable[[], int]:
    rows = (User(name=f"Child {n}", email=f"{n}@{TAG}.example") for n in range(count))
    return lambda: len(User.objects.bulk_create(rows, batch_size=1000))


def roster(count: int) -> Callable[[], int]:
    lines = (f"Pupil {n},{n}@{TAG}.example,{n:06},Batch {n % 40}" for n in range(count))
    return _importing(Import.Kind.ROSTER, "Name,Email,Student ID,Batch", *lines)


def wards(count: int) -> Callable[[], int]:
    """Two children to a guardian."""
    lines = (f"Child {n},2015-03-21,5,2026-2027,Parent {n // 2},{n // 2}@{TAG}.example" for n in range(count))
    return _importing(
        Import.Kind.WARDS, "Student name,Date of birth,Grade,Academic year,Parent name,Parent email", *lines
    )


def _importing(kind: str, *lines: str) -> Callable[[], int]:
    file = SimpleUploadedFile("rows.csv", "\n".join(lines).encode())
    return lambda: runs.import_now(kind, SCHOOL, file, actor=ADMIN).counts["added"]


if __name__ == "__main__":
    case, count = sys.argv[1], int(sys.argv[2])
    write = {each.__name__: each for each in (bare_records, bare_accounts, roster, wards)}[case](count)
    started = time.perf_counter()
    if (written := write()) != count:
        raise SystemExit(f"{case}: {written} of {count} rows were written.")
    seconds = time.perf_counter() - started
    # getrusage would give the parent's peak, which a new process inherits.
    kilobytes = int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])
    print(json.dumps({"seconds": seconds, "megabytes": kilobytes / 1024}))
