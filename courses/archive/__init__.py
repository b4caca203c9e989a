"""A course as a tree of Markdown files, in a folder or a zip. docs/staff/courses.md describes the format."""
