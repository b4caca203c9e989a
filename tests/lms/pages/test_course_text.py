"""What authors and students type stays text, and articles read well."""

import re

import pytest

from courses.access.enrollment import enroll
from courses.authoring import content
from courses.progress.recording import record_progress
from tests.support.factories import make_course, make_user

SCRIPT = '"><script>alert(1)</script>'
MARKDOWN = f'{SCRIPT}\n\n[a](javascript:alert(1)) <a href="javascript:alert(1)">b</a> <img src=x onerror=alert(1)>'


def test_script_stays_text_on_every_page(pages, root):
    person = make_user(f"{SCRIPT} Smith", bio=SCRIPT)
    lesson = {"title": SCRIPT, "description": SCRIPT, "content": MARKDOWN, "notes": MARKDOWN}
    lesson |= {"resources": [{"title": SCRIPT, "url": "https://example.org/"}], "video_url": "https://vimeo.com/1"}
    course = make_course(
        lessons=[lesson],
        long_description=MARKDOWN,
        instructor=person,
        **dict.fromkeys(["title", "short_description", "category", "level", "language"], SCRIPT),
        **{name: [SCRIPT] for name in ["outcomes", "prerequisites", "includes"]},
    )
    content.update_module(course.modules.get(), {"title": SCRIPT}, actor=root)
    client, lesson = pages(person), course.lessons.get()
    addresses = ["/", f"/catalog/?q={SCRIPT}&category={SCRIPT}", course.get_absolute_url(), lesson.get_absolute_url()]
    replies = [client.get(address) for address in addresses]
    replies += [client.post(f"/catalog/{course.slug}/enroll/", follow=True), client.get("/dashboard/")]
    record_progress(person, lesson, completed=True)
    replies += [client.get(f"/learn/{course.slug}/finished/"), client.get("/dashboard/")]

    for reply in replies:
        assert "&lt;script&gt;alert(1)" in reply.text, reply.request
        assert not re.search(r'<script>|href="javascript|onerror', reply.text), reply.request


@pytest.fixture
def article(pages, student):
    def page_of(text, **values):
        enroll(student, course := make_course(lessons=[{"content": text, **values}]))
        return pages(student).get(course.lessons.get().get_absolute_url()).text

    return page_of


def test_an_article_has_tables_pictures_answers_and_highlighted_code(article):
    page = article(
        "| a | b |\n|---|---|\n| 1 | 2 |\n\n![A tide chart](https://example.org/chart.png)\n\n"
        "<details><summary>Answer</summary>\n\n**Six**\n\n</details>\n\n```python\nimport tides\n```"
    )
    for part in ("<td>2</td>", 'alt="A tide chart"', "<summary>Answer</summary>", "<strong>Six</strong>"):
        assert part in page
    assert '<span class="kn">import</span>' in page


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("1 2 1", "2 3 2"),
        ("3 3 5", "2 2 3"),
        ("2 4 3 2", "2 3 3 2"),
        ("4 1 2", "2 2 3"),
        ("1 2 3 4 5 6", "2 3 4 5 6 6"),
    ],
)
def test_headings_stay_in_order_under_the_lessons_title(article, typed, shown):
    page = article("\n".join(f"{'#' * int(level)} Heading" for level in typed.split()), notes="# Remember")
    assert re.findall(r"<h(\d)>Heading</h\1>", page) == shown.split()
    assert "<h3>Remember</h3>" in page
    assert page.count("<h1") == 1


@pytest.mark.parametrize(
    ("address", "markup"),
    [
        ("https://example.org/talk.mp4", '<video data-player="file" src="https://example.org/talk.mp4"'),
        ("https://youtu.be/aB3_dE6-gH9", 'src="https://www.youtube-nocookie.com/embed/aB3_dE6-gH9?'),
        ("https://example.org/talk", '<a href="https://example.org/talk"'),
        ("", "video has not been added yet"),
    ],
)
def test_each_kind_of_video_is_shown_its_own_way(article, address, markup):
    assert markup in article("", type="video", video_url=address)
