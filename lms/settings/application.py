from pathlib import Path

from lms.settings.environment import ASSETS_DIR, DATA_DIR, DEBUG, FRONTEND_URL, SITE_URL, env  # noqa: F401

SITE_NAME = env("SITE_NAME", default="Lectern")
CURRENCY = env("CURRENCY", default="USD").upper()
TIME_ZONE = env("TIME_ZONE", default="UTC")
LANGUAGE_CODE = env("LANGUAGE_CODE", default="en-gb")
LOCALE_PATHS = [DATA_DIR / "locale", ASSETS_DIR / "locale"]
FIRST_BANK_DETAILS = {
    "bank_name": env("BANK_NAME", default=""),
    "account_title": env("BANK_ACCOUNT_TITLE", default=""),
    "account_number": env("BANK_ACCOUNT_NUMBER", default=""),
    "whatsapp": env("BANK_WHATSAPP", default=""),
}

INSTALLED_APPS = [
    "lms",
    "students",
    "admissions",
    "messaging",
    "families",
    "attention",
    "privacy",
    "payments",
    "assessments",
    "scheduling",
    "courses",
    "institutions",
    "notifications",
    "accounts",
    "core",
    "unfold.apps.BasicAppConfig",
    "unfold.contrib.filters",
    "unfold.contrib.forms",
    "unfold.contrib.import_export",
    "lms.staff.config.StaffConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.google",
    "corsheaders",
    "django_htmx",
    "drf_spectacular",
    "import_export",
    "rest_framework",
]

MIDDLEWARE = [
    "core.requests.CallerMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "core.compression.CompressionMiddleware",
    "corsheaders.middleware.CorsMiddleware",
    "lms.server.middleware.WholeBodyMiddleware",
    # Contract routes are answered here. What follows is for pages and admin.
    "lms.api.middleware.ContractMiddleware",
    "core.policy.PolicyMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "lms.errors.RefusalMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "accounts.middleware.SignInMiddleware",
    "lms.pages.repeats.RepeatedFormMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "lms.pages.unsent.UnsentFormMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
]

ROOT_URLCONF = "lms.urls"
WSGI_APPLICATION = "lms.wsgi.application"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
FORM_RENDERER = "core.forms.FormRenderer"
FORMS_URLFIELD_ASSUME_HTTPS = True

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "core.templatetags.lectern",
                "core.templatetags.cached",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "lms.pages.navigation.site_context",
            ],
        },
    }
]

STATIC_URL = "/static/"
STATIC_ROOT = DATA_DIR / "static"
STATICFILES_DIRS = [ASSETS_DIR / "static", ("fonts", Path(__file__).parents[2] / "core" / "fonts")]
MEDIA_URL = "/media/"
MEDIA_ROOT = DATA_DIR / "uploads"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"()": "core.logs.LineFormatter"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "line"}},
    "root": {"handlers": ["console"], "level": env("LOG_LEVEL", default="WARNING").upper()},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        # Below this they log each address and header, which may hold an SMS gateway's key.
        "httpx": {"level": "WARNING"},
        "httpcore": {"level": "WARNING"},
    },
}
