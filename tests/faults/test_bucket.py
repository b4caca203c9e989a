from itertools import repeat

import pytest

from tests.support.s3 import Bucket
from tests.support.servers import wait_until
from tests.support.site import Site

pytestmark = pytest.mark.processes

KEY = f"public/avatars/{32 * 'a'}.webp"


def test_a_site_outlasts_a_hung_bucket(tmp_path):
    with Bucket() as bucket, Site(tmp_path, S3_TIMEOUT="1", **bucket.environment) as site:
        _process, client = site.start_server("serve")
        bucket.objects[KEY], bucket.faults = b"a face", repeat("hang")
        reply = client.get(f"/media/{KEY}")
        assert (reply.status_code, "file storage is not answering" in reply.text) == (503, True)
        assert client.get("/sign-in").status_code == 200
        bucket.faults = iter(())
        wait_until(lambda: client.get(f"/media/{KEY}").content == b"a face", "the picture")
