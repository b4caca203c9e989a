"""Zips to import, and ways to compare the courses that come of them."""

import io
import re
import zipfile

from django.core.files.uploadedfile import SimpleUploadedFile

from courses.models import Course, Lesson
from tests.support.factories import picture
from tests.support.forms import forms_in

PNG = picture().read()


def zipped(files, name="course.zip", method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for path, content in files.items():
            archive.writestr(path, content)
    return SimpleUploadedFile(name, data.getvalue())


def upload_course(client, archive):
    """The new course and the warnings shown with it."""
    reply = client.post("/staff/courses/course/import/", {"archive": archive}, follow=True)
    assert reply.redirect_chain, reply.context["form"].errors
    return reply.context["original"], reply.context["warnings"]


def titles(course):
    return [(module.title, [lesson.title for lesson in module.lessons.all()]) for module in course.modules.all()]


def snapshot(course):
    """Everything that an author made, with the course's own addresses replaced by what they lead to."""
    course = Course.objects.get(pk=course.pk)
    names = {course.get_absolute_url(): "<course>"}
    names |= {lesson.get_absolute_url(): f"<lesson {lesson.title}>" for lesson in course.lessons.all()}
    for attached in course.files.all():
        with attached.file.open() as stored:
            names[attached.url] = f"<{attached.name} of {attached.lesson}, {hash(stored.read())}>"
    addresses = re.compile("|".join(map(re.escape, names)))

    def values(row, skipped):
        fields = [field.name for field in row._meta.fields if field.editable and field.name not in skipped]
        return {name: addresses.sub(lambda found: names[found[0]], str(getattr(row, name))) for name in fields}

    lessons = Lesson.objects.filter(course=course).order_by("module__order", "order")
    return {
        "course": values(course, {"title", "slug", "cover", "is_published", "published_at", "is_featured"}),
        "has_cover": bool(course.cover),
        "modules": [values(module, {"course"}) for module in course.modules.all()],
        "lessons": [values(lesson, ()) for lesson in lessons],
        "addresses": sorted(names.values()),
    }


def form_values(reply):
    """What a browser would post from an admin form that nobody has touched."""
    form = next(form for form in forms_in(reply.text) if form.id.endswith("_form"))
    return {name: values[0] if len(values) == 1 else values for name, values in form.values.items()}


RICH_COURSE = {
    "README.md": "---\nprice: 20.50\ncategory: Maps\ntags: [no, 'a: b']\ncover: cover.png\n---\n"
    "# Maps & *more*\n\n![Plan](img/plan.png) Start [here](1-start/1-north.md).",
    "cover.png": PNG,
    "img/plan.png": PNG,
    "1-start/README.md": "# Start\n\nFirst things.",
    "1-start/1-north.md": "---\nduration: 1:04:30\npreview: yes\nvideo: my film.mp4\nnotes: See [south](../2-on/1.md)\n"
    "files: [unlinked.txt, ../other/plan.png]\n"
    "resources:\n  - {title: Sheet, url: ../_files/sheet.md}\n  - https://example.org/a?b=1\n---\n"
    "# C# <i>north</i> \\*1\\* [x]\n\n# A second heading\n\n![Plan](../img/plan.png) and [home](../README.md)\n\n---\n",
    "1-start/my film.mp4": b"film",
    "1-start/unlinked.txt": b"kept",
    "other/plan.png": PNG + b"another",
    "_files/sheet.md": "# Not a lesson",
    "2-on/1.md": "# 南\n\n    indented code\n\nBack [north](../1-start/1-north.md).",
    "2-on/2.md": "",
    "3-later/README.md": "---\ntype: module\n---\n# Still empty",
}
