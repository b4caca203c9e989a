from courses.models.bunny import BunnyVideo
from courses.models.catalog import LEVELS, Category, Course
from courses.models.certificates import Certificate
from courses.models.content import FILES_PATH, CourseFile, Lesson, LessonType, Module
from courses.models.discussion import LessonAnswer, LessonQuestion, Post, Review
from courses.models.enrollments import AccessPass, CourseAssignment, Enrollment, Ground
from courses.models.progress import LessonProgress, RequirementMet

__all__ = [
    "FILES_PATH",
    "LEVELS",
    "AccessPass",
    "BunnyVideo",
    "Category",
    "Certificate",
    "Course",
    "CourseAssignment",
    "CourseFile",
    "Enrollment",
    "Ground",
    "Lesson",
    "LessonAnswer",
    "LessonProgress",
    "LessonQuestion",
    "LessonType",
    "Module",
    "Post",
    "RequirementMet",
    "Review",
]
