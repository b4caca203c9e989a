from datetime import UTC, datetime, time
from types import SimpleNamespace

import pytest

from tests.support.families import proven_guardian, seat_ward
from tests.support.rosters import Office
from tests.support.school import make_timetabled_batch


@pytest.fixture
def school(db, time_machine):
    """Noon on Wednesday 25 March 2026 in London. Noor has two children there, and Karl one."""
    time_machine.move_to(datetime(2026, 3, 25, 12, tzinfo=UTC))
    office = Office("Harbour School", time_zone="Europe/London")
    hours = {"starts": time(9), "ends": time(10)}
    batch = make_timetabled_batch(office.institution, "Algebra", meeting_link="https://meet.example.org/a", **hours)
    other = make_timetabled_batch(office.institution, "Pottery", **hours)
    mina = seat_ward(office, batch, "Mina Example", "noor@example.org")
    return SimpleNamespace(
        office=office,
        institution=office.institution,
        admin=office.admin,
        batch=batch,
        other=other,
        teacher=batch.timetable.teacher,
        mina=mina,
        tariq=seat_ward(office, other, "Tariq Example", "noor@example.org"),
        lio=seat_ward(office, batch, "Lio Muster", "karl@example.org"),
        noor=proven_guardian(mina),
    )
