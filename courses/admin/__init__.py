from courses.admin import assignments, categories, certificates, courses, enrollments, files, lessons, modules, passes  # noqa: F401
