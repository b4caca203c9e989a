from institutions.admin import audit, batches, imports, institutions, members, people, rosters, seats, wards  # noqa: F401
