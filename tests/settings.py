"""The product's own settings, on a throw-away data folder.

TEST_DATABASE_URL and TEST_REDIS_URL choose PostgreSQL and Redis. The variables of a real site are never read.
"""

import atexit
import os
import shutil
import tempfile

_data = tempfile.mkdtemp(prefix="lectern-test-")
atexit.register(shutil.rmtree, _data, ignore_errors=True)
_PREFIXES = ("ADMIN_", "BANK_", "BUNNY_", "GOOGLE_", "EMAIL_", "PUSH_", "S3_", "SMS_", "TWILIO_")
for _name in [name for name in os.environ if name.startswith(_PREFIXES)]:
    del os.environ[_name]
os.environ.update(
    DATA_DIR=_data,
    DATABASE_URL=os.environ.get("TEST_DATABASE_URL", ""),
    REDIS_URL=os.environ.get("TEST_REDIS_URL", ""),
    SITE_URL="http://testserver",
    FRONTEND_URL="",
    SITE_NAME="Lectern",
    TIME_ZONE="UTC",
    CURRENCY="USD",
    BUNNY_API_URL="http://bunny.invalid",
    TWILIO_API_URL="http://twilio.invalid",
    DEBUG="false",
    REQUIRE_ADMIN_TWO_FACTOR="false",
    RATELIMIT_ENABLE="false",
)

from lms.settings import *  # noqa: E402, F403
from lms.settings import CACHES, DATABASES, STORAGES  # noqa: E402

_run = os.path.basename(_data).replace("-", "_")  # noqa: PTH119
_is_sqlite = "sqlite" in DATABASES["default"]["ENGINE"]
# A file rather than memory, so that the live server's threads get connections of their own.
DATABASES["default"]["TEST"] = {"NAME": f"{_data}/test.sqlite3" if _is_sqlite else _run}
DATABASES["default"]["CONN_MAX_AGE"] = 0
if _is_sqlite:
    DATABASES["default"]["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"
CACHES["default"]["KEY_PREFIX"] = _run
CELERY_BROKER_URL = "memory://"
CELERY_BROKER_TRANSPORT, CELERY_BROKER_TRANSPORT_OPTIONS = "memory", {}
STORAGES["staticfiles"] = {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"}
WHITENOISE_AUTOREFRESH = WHITENOISE_USE_FINDERS = True
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
