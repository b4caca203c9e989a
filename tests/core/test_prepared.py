from datetime import timedelta

import pytest
from django.db.models import Count
from django.utils import timezone
from django.utils.text import slugify

from core.prepared import prepared, query_time
from courses.models import Course, Lesson
from tests.support.factories import make_course


def with_course(lesson_id, slug):
    return Lesson.objects.select_related("course__category").filter(pk=lesson_id, course__slug=slug)


def made_after(moment):
    rows = Course.objects.published().filter(created_at__gt=moment).annotate(parts=Count("lessons"))
    return rows.order_by("created_at").values_list("pk", "price", "tags", "created_at", "is_featured", "parts")


def fields(row):
    return {name: value for name, value in vars(row).items() if name != "_state"}


def test_rows_are_the_orms_own_whatever_the_arguments(db, django_assert_num_queries):
    query = prepared(with_course)
    for course in [make_course(lessons=4), make_course(lessons=4)]:
        for lesson in course.lessons.all():
            expected = with_course(lesson.pk, course.slug).get()
            with django_assert_num_queries(1):
                (found,) = query(lesson.pk, course.slug)
                assert (fields(found), fields(found.course)) == (fields(expected), fields(expected.course))
                assert found.course.category == expected.course.category
                assert (found._state.adding, found._state.db) == (False, "default")
    assert query.first(lesson.pk, "' OR 1=1 --%s") is None


def test_tuples_are_the_orms_own(db):
    first, _second = make_course(lessons=1), make_course(lessons=2)
    query = prepared(made_after)
    for moment, count in [(first.created_at - timedelta(days=1), 2), (first.created_at, 1), (timezone.now(), 0)]:
        assert query(moment) == list(made_after(moment))
        assert len(query(moment)) == count


def test_a_time_that_would_be_frozen_is_refused(db):
    with pytest.raises(TypeError, match="needs query_time"):
        prepared(lambda: made_after(timezone.now()))()


def test_query_time_moves_on(db, time_machine):
    made = make_course().created_at
    query = prepared(lambda: made_after(query_time()))
    assert query() == []
    time_machine.move_to(made - timedelta(hours=1))
    assert len(query()) == 1


@pytest.mark.parametrize(
    "build",
    [
        lambda slug: Course.objects.filter(slug=slug) if slug else Course.objects.all(),
        lambda slug: Course.objects.filter(slug=slug, is_featured=slug == "featured"),
        lambda slug: Course.objects.filter(slug=slug, is_featured=slug != "plain"),
        lambda slug: Course.objects.filter(slug=slug, is_featured=slug in {"featured"}),
        lambda slug: Course.objects.filter(slug=slug, is_featured=isinstance(slug, str)),
        lambda slug: Course.objects.filter(slug=slug, title=f"{slug}!"),
        lambda slug: Course.objects.filter(slug=slug, title=f"{slug!r}"),
        lambda slug: Course.objects.filter(slug=slug, title="{}".format([slug])),  # noqa: UP032
        lambda slug: Course.objects.filter(slug=slug + "-2"),
        lambda slug: Course.objects.filter(slug="the-" + slug),
        lambda slug: Course.objects.filter(slug=slug, title=slugify(slug)),
    ],
)
def test_branching_on_an_argument_or_formatting_it_is_refused(db, build):
    with pytest.raises(TypeError, match="cannot branch on or format"):
        prepared(build)("course")


def test_what_would_be_dropped_is_refused(db):
    with pytest.raises(TypeError, match="cannot prefetch"):
        prepared(lambda: Course.objects.prefetch_related("lessons"))()
    with pytest.raises(TypeError, match="each of its arguments"):
        prepared(lambda slug: Course.objects.all())("course")
    for arguments in [(), (None,), (1, 2)]:
        with pytest.raises(TypeError, match="takes 1 argument"):
            prepared(lambda teacher: Course.objects.filter(instructor=teacher))(*arguments)
