from assessments.models.assignments import Accepts, Assignment, Submission
from assessments.models.base import Result
from assessments.models.questions import Kind, Posed
from assessments.models.quizzes import Answer, Attempt, Question, Quiz, Reveal

#: What can be set on a lesson.
Work = Quiz | Assignment

__all__ = [
    "Accepts",
    "Answer",
    "Assignment",
    "Attempt",
    "Kind",
    "Posed",
    "Question",
    "Quiz",
    "Result",
    "Reveal",
    "Submission",
    "Work",
]
