from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from accounts.models import User
from core.lookups import fetch
from courses.archive.exporting import export_to_folder, export_to_zip
from courses.errors import CourseNotFound
from courses.management.base import AuthoringCommand
from courses.models import Course


class Command(AuthoringCommand):
    help = "Write a course out as Markdown files that import_course reads. Quizzes and assignments are left out."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("slug", help="The last part of the course's address.")
        parser.add_argument("target", type=Path, nargs="?", help="A new folder or .zip file. By default, ./SLUG.")
        super().add_arguments(parser)

    def run(self, actor: User, **options: Any) -> None:
        course = fetch(Course.objects, CourseNotFound, slug=options["slug"])
        target: Path = options["target"] or Path(course.slug)
        if target.exists() and (target.is_file() or any(target.iterdir())):
            raise CommandError(f"{target} already exists. Name a new folder or zip.")
        if target.suffix.lower() == ".zip":
            with target.open("xb") as archive:
                export_to_zip(course, archive, actor=actor)
        else:
            export_to_folder(course, target, actor=actor)
        self.stdout.write(f"Exported “{course}” to {target}.")
        self.stdout.write("Quizzes and assignments are left out of an export.")
