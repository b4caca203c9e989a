from courses.admin import (  # noqa: F401
    assignments,
    categories,
    certificates,
    courses,
    discussion,
    enrollments,
    files,
    lessons,
    modules,
    passes,
)
