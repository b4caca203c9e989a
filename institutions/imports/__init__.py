"""Importing rosters and wards. Admin and the API share one reader and one plan. See docs/office/import.md."""
