from courses.admin import assignments, categories, courses, enrollments, files, lessons, modules, passes  # noqa: F401
