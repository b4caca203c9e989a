from datetime import UTC, datetime

import pytest
from django.http import QueryDict
from django.template import TemplateSyntaxError, engines
from django.utils import timezone, translation

from courses.models import Category, Course
from tests.support.factories import make_course


def drawing(source):
    page = engines["django"].from_string(source)
    return lambda **values: page.render(values)


def test_the_body_is_drawn_once_for_the_same_values():
    draw, drawn = drawing("{% cached word box %}{{ word }}{{ box.count }}{% endcached %}"), []

    class Box:
        def count(self):
            drawn.append(True)
            return len(drawn)

    box = Box()
    assert [draw(word=word, box=box) for word in ("a", "<b>", "a")] == ["a1", "&lt;b&gt;2", "a1"]


def test_the_body_sees_nothing_that_the_tag_does_not_name():
    draw = drawing("{% cached title=course.title %}{{ title }} [{{ user }}{{ course.price }}]{% endcached %}")
    assert draw(course={"title": "Music", "price": 5}, user="Sam") == "Music []"


def test_a_row_counts_by_its_columns_and_those_of_its_relations(db):
    make_course(category="Arts", outcomes=["Sing"])
    draw = drawing("{% cached course %}{{ course.category.name }}: {{ course.outcomes.0 }}{% endcached %}")
    rows = Course.objects.select_related("category")
    assert draw(course=rows.get()) == "Arts: Sing"
    Course.objects.update(outcomes=["Play"])
    assert draw(course=rows.get()) == "Arts: Play"
    Category.objects.update(name="Music")
    assert draw(course=rows.get()) == "Music: Play"


def test_rows_in_a_loop_are_told_apart(db):
    for title in ("Algebra", "Botany"):
        make_course(title)
    draw = drawing("{% for course in courses %}{% cached course %}{{ course.title }} {% endcached %}{% endfor %}")
    assert draw(courses=Course.objects.order_by("title")) == "Algebra Botany "


def test_a_query_counts_by_every_value_of_a_name():
    draw = drawing("{% cached query %}{% querystring query %}{% endcached %}")
    assert [draw(query=QueryDict(text)) for text in ("a=1&a=3", "a=2&a=3")] == ["?a=1&amp;a=3", "?a=2&amp;a=3"]


def test_the_body_follows_the_language_and_the_zone():
    draw, moment = drawing("{% cached at %}{{ at|date:'l H' }}{% endcached %}"), datetime(2027, 1, 4, 9, tzinfo=UTC)
    assert draw(at=moment) == "Monday 09"
    with translation.override("fr"):
        assert draw(at=moment) == "lundi 09"
    with timezone.override("Asia/Karachi"):
        assert draw(at=moment) == "Monday 14"


def test_the_body_cannot_query(db):
    with pytest.raises(RuntimeError, match="would go stale"):
        drawing("{% cached course %}{{ course.lessons.count }}{% endcached %}")(course=make_course())


@pytest.mark.parametrize("body", ["{% csrf_token %}", "{% if a %}{% block b %}{% endblock %}{% endif %}"])
def test_what_differs_by_page_or_by_browser_is_refused(body):
    with pytest.raises(TemplateSyntaxError, match="cannot be inside"):
        drawing("{% cached %}" + body + "{% endcached %}")
