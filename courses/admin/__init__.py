from courses.admin import categories, courses, files, lessons, modules  # noqa: F401
