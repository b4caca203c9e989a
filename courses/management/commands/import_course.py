from pathlib import Path
from typing import Any

from django.core.files import File
from django.core.management.base import CommandParser
from django.urls import reverse

from accounts.models import User
from core.mail import site_link
from courses.archive.importing import import_course
from courses.archive.trees import folder_tree, zip_tree
from courses.management.base import AuthoringCommand


class Command(AuthoringCommand):
    help = "Make a draft course from a folder or a zip of Markdown files."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("source", type=Path, help="A folder, or a zip of one.")
        super().add_arguments(parser)

    def run(self, actor: User, **options: Any) -> None:
        source: Path = options["source"]
        if source.is_dir():
            imported = import_course(folder_tree(source), actor=actor)
        else:
            with source.open("rb") as archive, zip_tree(File(archive)) as tree:
                imported = import_course(tree, actor=actor)
        for warning in imported.warnings:
            self.stderr.write(f"Warning: {warning}", self.style.WARNING)
        course = imported.course
        outline = site_link(reverse("admin:courses_course_outline", args=[course.pk]))
        self.stdout.write(f"Imported “{course}” as the draft {course.slug}.")
        self.stdout.write(
            f"Modules: {course.module_count}, lessons: {course.lesson_count}, files: {course.files.count()}."
        )
        self.stdout.write(f"Review and publish it at {outline}")
