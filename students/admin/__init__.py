from students.admin import students  # noqa: F401
