from institutions.admin import batches, institutions  # noqa: F401
