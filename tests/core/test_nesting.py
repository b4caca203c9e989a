import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from assessments.importing.reading import read_questions
from core import markup
from core.nesting import TooComplex, within_limits
from courses.models import Lesson
from scheduling import announcements
from scheduling.models import Announcement
from tests.scheduling.conftest import school  # noqa: F401
from tests.support.factories import make_course


def numbered(pattern, count):
    return "".join(pattern.replace("#", str(number)) for number in range(count))


PARAGRAPHS = "<p>word" * 900
BLOW_UPS = {
    "unclosed formatting": "<p>" + numbered("<b x=#>", 1100) + PARAGRAPHS,
    "few but repeated": "<p>" + numbered("<b x=#>", 90) + PARAGRAPHS,
    "one long link": f'<p><a href="https://example.org/{"a" * 9000}">' + PARAGRAPHS,
    "closed with its paragraph": numbered("<p><b x=#></p>", 800) + PARAGRAPHS,
    "closed in a comment": numbered("<b x=#><!--</b>-->", 600) + PARAGRAPHS,
    "closed in an attribute": numbered('<b x=#><br title="</b>">', 500) + PARAGRAPHS,
    "closed in a script": numbered("<b x=#><script></b></script>", 400) + PARAGRAPHS,
    "closed in a table": numbered("<b x=#><table></b></table>", 400) + PARAGRAPHS,
    "outside its cell": "<table>" + numbered("<b x=#><td></b></tr>", 500) + PARAGRAPHS,
    "in a drawing's cell": "<table>" + numbered("<b x=#><col><svg><td>", 500) + PARAGRAPHS,
    "blocks": "<div>" * 3000 + "word",
    "tables": "<table><td>" * 1500 + "word",
    "attributes": "<div " + numbered("a# ", 2000) + ">word",
}
MARKDOWN_BLOW_UPS = {
    "emphasis": "*a " * 200 + "word" + " a*" * 200,
    "references": f"[word]: https://example.org/{'a' * 9000}\n\n" + "[word] " * 900,
    "short rows": "|word" * 200 + "\n" + "|-" * 200 + "\n" + "a\n" * 200,
    "signs": "*word* " * 60_000,
}
UNTIDY = {
    "items": "<ul>" + "<li>item" * 500,
    "paragraphs": "<b>" + "<p>A sentence." * 500,
    "crossed": "<b><i>both</b></i>" * 500,
    "bold each time": "<p><b>Heading</p>" * 500,
    "links": numbered('<p><a href="/#">link</p>', 500),
    "cells": "<table>" + numbered("<tr><td><font size=#>cell<td><span>cell", 300),
    "made-up tags": "<p>List<String></p>" * 500,
    "drawing": "<svg>" + '<path d="M0"/>' * 500 + "</svg>after",
    "pasted": "<style><!-- p {} --></style><!--[if x]><b><![endif]-->",
    "raw text": "<iframe><p>no</iframe><textarea><b>&lt;</textarea>",
    "deepest": "<div>" * 100 + "word",
}


@pytest.mark.parametrize("html", BLOW_UPS.values(), ids=BLOW_UPS)
def test_html_that_would_blow_up_is_refused_before_it_is_parsed_and_shown_as_its_words(html):
    with pytest.raises(TooComplex):
        within_limits(html)
    for shown in (markup.clean_html(html), markup.plain_text(html), markup.render_markdown(html)):
        assert "word" in shown
        assert len(shown) < 4 * len(html)


@pytest.mark.parametrize("text", MARKDOWN_BLOW_UPS.values(), ids=MARKDOWN_BLOW_UPS)
def test_markdown_that_would_blow_up_is_refused_and_shown_as_typed(text):
    with pytest.raises(ValidationError):
        markup.validate_markdown(text)
    assert markup.render_markdown(text).count("word") == text.count("word")
    assert len(markup.render_markdown(text)) < 2 * len(text)


@pytest.mark.parametrize(("sign", "deepest"), [("> ", 19), ("- ", 9)])
def test_markdown_too_deep_to_be_shown_whole_is_refused(sign, deepest):
    markup.validate_markdown(sign * deepest + "word")
    assert "word" in markup.render_markdown(sign * deepest + "word")
    with pytest.raises(ValidationError, match="9 levels deep"):
        markup.validate_markdown(sign * (deepest + 1) + "word")


@pytest.mark.parametrize("html", UNTIDY.values(), ids=UNTIDY)
def test_html_that_is_only_untidy_is_cleaned_as_the_parser_alone_would(html):
    assert markup.accept_html(html, "body") == markup._cleaner.clean(html)


def test_only_the_first_of_very_much_code_is_coloured(monkeypatch):
    monkeypatch.setattr(markup, "MOST_HIGHLIGHTED", 10)
    first, second = markup.render_markdown("```python\nlimit = 1\n```\n" * 2).split("</pre>")[:2]
    assert ("<span" in first, "<span" in second, "limit = 1" in second) == (True, False, True)


def test_an_announcement_is_refused_and_one_stored_earlier_can_be_read_and_pinned(api, pages, school):  # noqa: F811
    teacher, html = api(school.teacher), BLOW_UPS["unclosed formatting"]
    body = {"title": "News", "batchIds": [str(school.batch.pk)], "contentType": "HTML"}
    refused = teacher.post("/api/announcements", {**body, "description": html})
    assert (refused.status_code, "nested 100 levels" in refused.json()["message"]) == (400, True)
    assert teacher.post("/api/announcements", {**body, "description": "Hello"}).status_code == 201

    Announcement.objects.update(body="<b>" * 9000 + "Trip &lt;script&gt;<script>x()</script>")
    stored = Announcement.objects.get()
    page = pages(school.asha).get(reverse("announcement", args=[stored.pk])).text
    assert ("<p>Trip &lt;script&gt;</p>" in page, "x()" in page) == (True, False)
    assert announcements.update_announcement(stored, {"is_pinned": True}, actor=school.teacher).is_pinned


def test_a_lesson_is_refused_and_keeps_its_text(api, root):
    lesson = make_course().lessons.first()
    refused = api(root).put(f"/admin/lessons/{lesson.pk}", {"article_content": BLOW_UPS["blocks"]})
    assert (refused.status_code, "nested 100 levels" in refused.text) == (422, True)
    assert Lesson.objects.get(pk=lesson.pk).content == lesson.content


def test_an_imported_question_is_refused_unless_its_tags_are_plain_text(db):
    parsed = read_questions(f"[html]{'<b>' * 101}One {{T}}\n\n{'<b>' * 101}Two {{T}}")
    assert ["nested 100 levels" in error.message for error in parsed.errors] == [True]
    assert ["Two" in question.text for question in parsed.questions] == [True]
