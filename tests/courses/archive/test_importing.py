import codecs
from decimal import Decimal

import pytest

from core.models import AuditEvent
from tests.support.authoring import PNG, RICH_COURSE, titles, upload_course, zipped

LAYOUTS = {
    "numbers give the order": (
        {"10-last/a.md": "", "2-first/10_ten.md": "", "2-first/2. two.md": "", "2-first/extra.markdown": ""},
        [("First", ["Two", "Ten", "Extra"]), ("Last", ["A"])],
    ),
    "a download with clutter": (
        {
            "repo-main/1-one/a.md": "# A",
            "repo-main/images/x.png": PNG,
            "repo-main/LICENSE.md": "MIT",
            "repo-main/.github/ISSUE.md": "",
            "repo-main/translations/fr/1-one/a.md": "",
            "repo-main/1-one/._a.md": b"\0\5",
            "__MACOSX/repo-main/1-one/._a.md": b"\0\5",
            ".DS_Store": b"\0",
        },
        [("One", ["A"])],
    ),
    "lessons in folders": (
        {
            "README.md": "",
            "1-one/1-tools/README.md": "",
            "1-one/1-tools/assignment.md": "",
            "1-one/1-tools/solution/README.md": "",
            "1-one/2-next/readme.MD": "Next up\n=======",
        },
        [("One", ["Tools", "Assignment", "Next up"])],
    ),
    "lessons at the top level": (
        {"1-a.md": "", "2-b/README.md": "", "3-part/c.md": "", "4-d.md": ""},
        [("Lessons", ["A", "B"]), ("Part", ["C"]), ("More lessons", ["D"])],
    ),
    "a module's README with more than a description": (
        {"README.md": "", "1-a/README.md": "# Opening\n\n## Goals", "1-a/b.md": ""},
        [("Opening", ["Opening", "B"])],
    ),
    "backslashes": ({"c\\1-one\\a.md": "", "c\\2-two\\": "", "c\\2-two\\b.md": ""}, [("One", ["A"]), ("Two", ["B"])]),
    "one module alone": ({"01-basics/a.md": ""}, [("Basics", ["A"])]),
}


@pytest.mark.parametrize(("files", "expected"), LAYOUTS.values(), ids=LAYOUTS)
def test_layout(staff, files, expected):
    course, _warnings = upload_course(staff, zipped(files))
    assert titles(course) == expected
    assert course.lesson_count == sum(len(lessons) for _module, lessons in expected)


def test_front_matter_fills_a_draft(staff, root):
    course, warnings = upload_course(staff, zipped(RICH_COURSE))
    north, south = course.lessons.get(is_preview=True), course.lessons.get(title="南")
    assert warnings == []
    assert (course.title, course.slug, course.is_published) == ("Maps & more", "maps-more", False)
    assert (course.price, course.category.name, course.tags) == (Decimal("20.50"), "Maps", ["no", "a: b"])
    assert course.cover.name.endswith(".webp")
    assert course.modules.first().description == "First things."
    assert (north.title, north.type, north.duration, south.duration) == ("C# north *1* [x]", "video", 3870, 60)
    assert b"".join(staff.get(north.video_url).streaming_content) == b"film"
    assert north.resources[0] == {"title": "Sheet", "url": north.files.get(name="sheet.md").url}
    assert f'href="{north.get_absolute_url()}"' in staff.get(south.get_absolute_url()).text
    assert AuditEvent.objects.get(action="COURSE_IMPORTED").actor == root
    assert upload_course(staff, zipped(RICH_COURSE))[0].slug == "maps-more-2"


TEXT = "---\ndescription: Déjà vu\n---\n# Café crème\n\nL’été à Noël – très “naïve”.\n\nFin\n"


@pytest.mark.parametrize(
    ("data", "is_guess"),
    [
        (codecs.BOM_UTF8 + TEXT.encode(), False),
        (TEXT.replace("\n", "\r\n").encode(), False),
        (TEXT.replace("\n", "\r").encode(), False),
        (TEXT.encode("utf-16"), False),
        (TEXT.encode("utf-16-be"), False),
        (TEXT.replace("\n", "\r\n").encode("cp1252"), True),
    ],
    ids=["mark", "CRLF", "CR", "UTF-16", "unmarked UTF-16", "Windows-1252"],
)
def test_text_reads_the_same_however_it_was_saved(staff, data, is_guess):
    course, warnings = upload_course(staff, zipped({"a.md": data}))
    lesson = course.lessons.get()
    assert (lesson.title, lesson.description) == ("Café crème", "Déjà vu")
    assert lesson.content == "L’été à Noël – très “naïve”.\n\nFin"
    assert ["cp1252" in warning for warning in warnings] == [True] * is_guess


@pytest.mark.parametrize(
    ("template", "written"),
    [
        ("![a](@)", "../images/my%20map.png"),
        ("![a](@)", "../images/my map.png"),
        ('![a](<@> "Title")', "../images/my map.png"),
        ("![a](@ 'Title')", "/images/my%20map.png?raw=true"),
        ("![a](@)", "..\\Images\\My%20Map.PNG"),
        ("![a](@)", "./shot(1).png"),
        ("![a](@)", "caf%C3%A9.png"),
        ('![a][map]\n\n[map]: @ "Title"', "../images/my%20map.png"),
        ('<p><IMG width=9\n  src="@"></p>', "../images/my map.png"),
        ("`x` [![a](@)](https://example.org) `y`", "shot(1).png"),
        ("- item\n\n    ![a](@)", "shot(1).png"),
    ],
)
def test_pictures_come_along_and_are_as_private_as_their_lesson(staff, pages, template, written):
    files = {"images/my map.png": PNG, "1/shot(1).png": PNG, "1/cafe\u0301.png": PNG}
    course, warnings = upload_course(staff, zipped({**files, "1/a.md": template.replace("@", written)}))
    lesson = course.lessons.get()
    address = lesson.files.get().url
    assert (lesson.content, warnings) == (template.replace("@", address), [])
    assert f'src="{address}"' in staff.get(lesson.get_absolute_url()).text
    assert b"".join(staff.get(address).streaming_content) == PNG
    assert pages().get(address).status_code == 404


def test_code_and_outside_links_stay_as_typed(staff):
    text = "`![a](x.png)` [a](https://example.org/x.png) [b](#top) [c](mailto:a@example.org)\n\n"
    text += "```\n![a](x.png)\n```\n\n    <img src='x.png'>\n\n[^1]: x.png\n\n[Note]: this is prose"
    course, warnings = upload_course(staff, zipped({"a.md": text, "x.png": PNG}))
    assert (course.lessons.get().content, course.files.count(), warnings) == (text, 0, [])


@pytest.mark.parametrize("written", ["../2/b/README.md#part", "../2/b/", "../2/b", "../2", "../2/b/readme.html"])
def test_links_between_lessons(staff, written):
    course, _warnings = upload_course(staff, zipped({"1/a.md": f"[b]({written})", "2/b/README.md": ""}))
    assert course.lessons.get(title="A").content == f"[b]({course.lessons.get(title='B').get_absolute_url()})"


@pytest.mark.parametrize("embed", ["![Film](a.mp4)", '<video controls>\n<source src="a.mp4">\n</video>'])
def test_an_embedded_film_becomes_the_video(staff, embed):
    course, _warnings = upload_course(staff, zipped({"a.md": f"{embed}\n\nText", "a.mp4": b"film"}))
    lesson = course.lessons.get()
    assert (lesson.type, lesson.video_url, lesson.content) == ("video", lesson.files.get().url, "Text")


def test_what_is_skipped_is_reported_with_its_file(staff):
    text = "---\nlayout: post\n---\n![](gone.png) ![](chart.svg) ![](../../outside.png)"
    files = {"1/a.md": text, "1/chart.svg": "<svg/>", "1/talk.mp4": b"", "CONTRIBUTING.md": ""}
    course, warnings = upload_course(staff, zipped(files))
    assert warnings == [
        "1/a.md: gone.png was not found among the files.",
        "1/a.md: chart.svg: SVG pictures can carry script. Save it as a PNG.",
        "1/a.md: ../../outside.png was not found among the files.",
        "1/talk.mp4: No lesson links to this, so it was left out.",
        "CONTRIBUTING.md: This is not part of the outline, so it was left out.",
        "1/a.md: The setting “layout” is not used.",
    ]
    assert not course.files.exists()
