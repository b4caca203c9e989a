from courses.admin import courses  # noqa: F401
