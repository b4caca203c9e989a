"""Reviews of the free courses, a few questions under their lessons, and one course that is taken at a set pace."""

from courses.access.enrollment import grant_course
from courses.authoring.content import update_module
from courses.authoring.courses import update_course
from courses.discussion import questions, reviews
from courses.models import Course
from lms.management.demo.cast import Cast

#: The reviewer's place among the students, their stars and their words.
REVIEWS = {
    "python-first-steps": [
        (1, 5, "I had given up on programming twice. Small programs that actually run made the difference."),
        (7, 5, "The lesson on reading errors is worth the whole course."),
        (3, 4, "Clear and well paced. I would have liked more practice with loops."),
        (11, 4, ""),
    ],
    "clear-writing": [
        (3, 5, "My reports are a third shorter, and people now answer them."),
        (7, 4, "Practical from the first page. Editing in passes takes some getting used to."),
    ],
}


def seed(cast: Cast) -> None:
    for slug, written in REVIEWS.items():
        course = Course.objects.get(slug=slug)
        for place, stars, text in written:
            reviews.write_review(course, stars, text, actor=cast.students[place])
    _questions(cast)
    paced = update_course(Course.objects.get(slug="reading-music"), {"lessons_in_order": True}, actor=cast.admin)
    update_module(paced.modules.all()[1], {"opens_after_days": 7}, actor=cast.admin)
    grant_course(cast.students[0], paced, actor=cast.admin)


def _questions(cast: Cast) -> None:
    sam, amina, bruno, *_others = cast.students
    lesson = Course.objects.get(slug="python-first-steps").modules.all()[0].lessons.all()[0]
    asked = questions.ask(lesson, "Why does 6 / 2 give 3.0 and not 3?", actor=sam)
    helpful = questions.answer(asked, "A single slash always gives a decimal number. Try 6 // 2.", actor=amina)
    questions.endorse(helpful, is_endorsed=True, actor=cast.teachers[1])
    questions.answer(asked, "Amina is right. Note that // rounds down, so 7 // 2 is 3 too.", actor=cast.teachers[1])
    questions.ask(lesson, "Can a name start with a digit, like 2nd_score?", actor=bruno)
    # The teacher whose sign-in is printed finds one waiting.
    taught = Course.objects.get(slug="statistics-you-can-trust")
    grant_course(amina, taught, actor=cast.admin)
    first = taught.modules.all()[0].lessons.all()[0]
    questions.ask(first, "When would the mean be a better choice than the median?", actor=amina)
