import pytest

from tests.support.bunny import KEYS
from tests.support.factories import make_course
from tests.support.mailbox import run_jobs

OLD_VIDEO = "https://vimeo.com/12345"


@pytest.fixture
def lesson(root):
    return make_course(price=30, lessons=[{"type": "video", "video_url": OLD_VIDEO, "duration": 60}]).lessons.get()


@pytest.fixture
def panel(staff, lesson):
    """Calls what the lesson's upload panel calls: `panel()` asks for the state, and `panel("begin")` acts."""

    def call(action=None, **values):
        address = f"/staff/courses/lesson/{lesson.pk}/upload/"
        values = {"file_name": "prisms.mp4", "file_stamp": "900-1", **values}
        reply = staff.post(f"{address}{action}/", values) if action else staff.get(address)
        assert not [key for key in KEYS if key in reply.text]
        return reply.json()

    return call


@pytest.fixture
def guid(bunny, panel):
    """The id of an upload that has begun."""
    panel("begin")
    run_jobs()
    return panel()["ticket"]["headers"]["VideoId"]
