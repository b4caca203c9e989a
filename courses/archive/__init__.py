"""A course as a tree of Markdown files, in a folder or a zip. docs/courses.md describes the format."""
