from datetime import UTC, datetime, time
from types import SimpleNamespace

import pytest

from institutions.models import MemberRole
from tests.support.factories import make_institution, make_member
from tests.support.school import make_timetabled_batch, seated_since_start


@pytest.fixture
def school(db, time_machine):
    """Noon on Wednesday 25 March 2026 in London, four days before the clocks go forward."""
    time_machine.move_to(datetime(2026, 3, 25, 12, tzinfo=UTC))
    institution = make_institution("Harbour School", time_zone="Europe/London")
    teacher = make_member(institution, MemberRole.TEACHER, name="Tara Teacher")
    batch = make_timetabled_batch(
        institution,
        "Evening",
        teacher=teacher,
        weekdays=["MON", "WED", "FRI"],
        meeting_link="https://meet.example.org/standing",
    )
    morning = make_timetabled_batch(institution, "Morning", capacity=1, starts=time(9), ends=time(10))
    return SimpleNamespace(
        institution=institution,
        admin=make_member(institution, MemberRole.ADMIN),
        teacher=teacher,
        batch=batch,
        morning=morning,
        colleague=morning.timetable.teacher,
        asha=seated_since_start(batch, "Asha"),
        ben=seated_since_start(batch, "Ben"),
    )


@pytest.fixture
def outside(school):
    institution = make_institution("Other School")
    batch = make_timetabled_batch(institution, "Foreign batch")
    return SimpleNamespace(
        institution=institution,
        batch=batch,
        admin=make_member(institution, MemberRole.ADMIN),
        teacher=batch.timetable.teacher,
        student=seated_since_start(batch, "Olga Outsider"),
    )
