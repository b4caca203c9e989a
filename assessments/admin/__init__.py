from assessments.admin import assignments, questions, quizzes  # noqa: F401
