"""Reviews of a course, and questions and answers under its lessons."""
