from courses.admin import categories, courses, enrollments, files, lessons, modules, passes  # noqa: F401
