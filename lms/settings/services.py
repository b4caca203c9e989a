"""The database, cache, broker, file storage, video host and mail server. Each has a default that needs no set-up."""

from typing import Any
from urllib.parse import urlsplit

from lms.settings.environment import DATA_DIR, DEBUG, SITE_URL, env

DATABASE_LOCK_SECONDS = env.float("DATABASE_LOCK_SECONDS", default=20)
_database: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "lectern.sqlite3"}
if env("DATABASE_URL", default=""):
    _database = env.db("DATABASE_URL")
if "sqlite" in _database["ENGINE"]:
    _database["OPTIONS"] = {
        # A transaction that reads and then writes would otherwise fail with "database is locked" instead of waiting.
        "transaction_mode": "IMMEDIATE",
        "timeout": DATABASE_LOCK_SECONDS,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=NORMAL",
    }
else:
    _database["ENGINE"] = _database["ENGINE"].replace("django.db.backends.postgresql", "core.postgresql")
    # Only the queries of `core.prepared` are prepared. A pooler that cannot carry them needs this off.
    _threshold = 2 if env.bool("DATABASE_PREPARE", default=True) else None
    _database["OPTIONS"] = {"connect_timeout": 5, "prepare_threshold": _threshold, **_database.get("OPTIONS", {})}
DATABASES = {"default": {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True, **_database}}

REDIS_URL = env("REDIS_URL", default="")
CACHES: dict[str, dict[str, Any]]
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if REDIS_URL:
    _timeouts = {"socket_connect_timeout": 1, "socket_timeout": 2}
    CACHES = {"default": {"BACKEND": "core.cache.ResilientRedisCache", "LOCATION": REDIS_URL, "OPTIONS": _timeouts}}
    CELERY_BROKER_URL = REDIS_URL
    CELERY_BROKER_TRANSPORT_OPTIONS = {**_timeouts, "max_retries": 0}
else:
    # It holds only counters and flags under short keys, so this many come to about 15 MB.
    CACHES = {
        "default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache", "OPTIONS": {"MAX_ENTRIES": 50_000}}
    }
    _queue = DATA_DIR / "queue"
    (_queue / "messages").mkdir(parents=True, exist_ok=True)
    CELERY_BROKER_URL = "filesystem://localhost"
    CELERY_BROKER_TRANSPORT = "core.file_broker:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(_queue / "messages"),
        "data_folder_out": str(_queue / "messages"),
        "control_folder": str(_queue / "control"),
        "polling_interval": 0.2,
    }

CACHES["counters"] = {"BACKEND": "core.cache.Counters"}
RATELIMIT_USE_CACHE = "counters" if REDIS_URL else "default"

JOB_LEASE_SECONDS = env.int("JOB_LEASE_SECONDS", default=120)
JOB_RETRY_SECONDS = env.float("JOB_RETRY_SECONDS", default=15)
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BEAT_SCHEDULE = {
    task: {"task": task, "schedule": seconds, "options": {"expires": seconds}}
    for task, seconds in {
        "core.tasks.requeue_jobs": min(JOB_RETRY_SECONDS, 5),
        "core.tasks.prune_jobs": 3600,
        "core.tasks.prune_handled_requests": 3600,
        "core.tasks.prune_exports": 3600,
        "accounts.tasks.prune_sign_ins": 3600,
        "institutions.tasks.prune_imports": 3600,
        "institutions.tasks.prune_credentials": 3600,
        "institutions.tasks.start_academic_years": 900,
        "notifications.tasks.prune_notifications": 3600,
        "admissions.tasks.prune_documents": 3600,
        "courses.tasks.poll_videos": 30,
        "lms.tasks.queue_weekly_summaries": 900,
        "payments.tasks.raise_dues": 600,
        "assessments.tasks.close_overdue_attempts": 60,
    }.items()
}

STORAGES: dict[str, dict[str, Any]] = {
    "default": {"BACKEND": "core.disk.DiskStorage"},
    "staticfiles": {
        "BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"
        if DEBUG
        else "whitenoise.storage.CompressedManifestStaticFilesStorage"
    },
}
S3_TIMEOUT = env.float("S3_TIMEOUT", default=5)
if env("S3_BUCKET", default=""):
    STORAGES["default"] = {
        "BACKEND": "core.s3.PrivateS3Storage",
        "OPTIONS": {"bucket_name": env("S3_BUCKET"), "endpoint_url": env("S3_ENDPOINT_URL", default="") or None},
    }

BUNNY_LIBRARY_ID = env("BUNNY_LIBRARY_ID", default="").strip()
BUNNY_API_KEY = env("BUNNY_API_KEY", default="").strip()
BUNNY_TOKEN_KEY = env("BUNNY_TOKEN_KEY", default="").strip()
BUNNY_WEBHOOK_KEY = env("BUNNY_WEBHOOK_KEY", default="").strip()
BUNNY_API_URL = env("BUNNY_API_URL", default="").strip().rstrip("/") or "https://video.bunnycdn.com"
BUNNY_TIMEOUT = env.float("BUNNY_TIMEOUT", default=10)


def mail_settings(url: str) -> dict[str, Any]:
    mail = env.email_url_config(url)
    # Admin's home takes a folder to mean that no mail is sent.
    if "filebased" not in mail["EMAIL_BACKEND"]:
        del mail["EMAIL_FILE_PATH"]
    if mail["EMAIL_BACKEND"] == "django.core.mail.backends.smtp.EmailBackend":
        mail["EMAIL_BACKEND"] = "core.smtp.SmtpBackend"
    # django-environ reads smtps:// as STARTTLS. Sites rely on that for other ports, but 465 starts with TLS.
    if urlsplit(url).scheme == "smtps" and mail["EMAIL_PORT"] == 465:
        mail |= {"EMAIL_USE_TLS": False, "EMAIL_USE_SSL": True}
    return mail


EMAIL_TIMEOUT = env.int("EMAIL_TIMEOUT", default=20)
DEFAULT_FROM_EMAIL = env("EMAIL_FROM", default=f"no-reply@{urlsplit(SITE_URL).hostname}")
if env("EMAIL_URL", default=""):
    globals().update(mail_settings(env("EMAIL_URL")))
else:
    EMAIL_BACKEND = "core.mail_files.EmlFileBackend"
    EMAIL_FILE_PATH = DATA_DIR / "mail"
