from institutions.admin import batches, institutions, people  # noqa: F401
