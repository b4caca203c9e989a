"""Bringing in rosters and wards. Every door reads with one reader and decides with one plan. See docs/import.md."""
