from admissions.admin import applications  # noqa: F401
