from lms.privacy import admin  # noqa: F401  (registers its page)
