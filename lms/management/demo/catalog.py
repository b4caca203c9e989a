from pathlib import Path

from courses.archive.importing import import_course
from courses.archive.trees import folder_tree
from courses.authoring.courses import update_course
from lms.management.demo.cast import Cast

FOLDER = Path(__file__).parent / "courses"
#: Each course's folder, which is also its slug, and its teacher's place in `cast.teachers`. The last is the newest.
TAUGHT_BY = {
    "reading-music": 2,
    "clear-writing": 2,
    "statistics-you-can-trust": 0,
    "spanish-for-the-first-week": 2,
    "sql-for-everyday-questions": 1,
    "mechanics-motion-and-forces": 0,
    "python-first-steps": 1,
}


def seed(cast: Cast) -> None:
    for slug, teacher in TAUGHT_BY.items():
        course = import_course(folder_tree(FOLDER / slug), actor=cast.admin).course
        update_course(course, {"instructor": cast.teachers[teacher], "is_published": True}, actor=cast.admin)
