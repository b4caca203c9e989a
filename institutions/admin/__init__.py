from institutions.admin import audit, batches, institutions, members, people, seats  # noqa: F401
