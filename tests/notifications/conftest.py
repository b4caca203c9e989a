from datetime import UTC, datetime, time
from types import SimpleNamespace

import pytest

from institutions.models import MemberRole
from scheduling.announcements import announce
from tests.support.factories import make_institution, make_member
from tests.support.notifications import make_guardian
from tests.support.school import make_timetabled_batch, seated_since_start
from tests.support.smtp import Smtp


@pytest.fixture
def smtp(settings):
    with Smtp() as server:
        settings.EMAIL_BACKEND = "core.smtp.SmtpBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
        yield server


@pytest.fixture
def school(db, time_machine, settings, tmp_path):
    """Noon on Wednesday 25 March 2026 in London. Asha's mother has email and a phone, and Ben's father only a phone."""
    time_machine.move_to(datetime(2026, 3, 25, 12, tzinfo=UTC))
    settings.TEXT_FILE_PATH = tmp_path / "texts"
    institution = make_institution("Harbour School", time_zone="Europe/London", country="GB")
    teacher = make_member(institution, MemberRole.TEACHER, name="Tara Teacher")
    batch = make_timetabled_batch(institution, "Evening", teacher=teacher)
    asha, ben = seated_since_start(batch, "Asha"), seated_since_start(batch, "Ben")

    def tell(title="Storm", urgency="high", **options):
        values = {"title": title, "body": "Stay home", "urgency": urgency}
        return announce(institution, values, batches=[batch], actor=teacher, **options)

    return SimpleNamespace(
        institution=institution,
        admin=make_member(institution, MemberRole.ADMIN),
        teacher=teacher,
        batch=batch,
        full=make_timetabled_batch(institution, "Morning", teacher=teacher, capacity=1, starts=time(9), ends=time(10)),
        asha=asha,
        ben=ben,
        mother=make_guardian(asha, institution, "Mira Mother", number="+447700900001"),
        father=make_guardian(
            ben, institution, "Farid Father", number="+447700900002", email=None, unverified_reach="everything"
        ),
        tell=tell,
        texts=lambda: [path.read_text() for path in sorted(settings.TEXT_FILE_PATH.glob("*"))],
    )
