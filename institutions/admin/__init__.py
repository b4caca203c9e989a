from institutions.admin import (  # noqa: F401
    audit,
    batches,
    imports,
    institutions,
    members,
    notifications,
    people,
    rosters,
    seats,
    staff,
    wards,
)
