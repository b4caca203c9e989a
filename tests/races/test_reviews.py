from functools import partial

from courses.access.enrollment import enroll
from tests.support.factories import make_course, make_user


def test_reviews_at_once_are_each_counted_once(at_once, pages):
    course, people = make_course(), [make_user() for _ in range(5)]
    for person in people:
        enroll(person, course)
    address, posts = f"{course.get_absolute_url()}reviews/", [*enumerate(people, 1)] * 2
    replies = at_once([partial(pages(person).post, address, {"rating": stars}) for stars, person in posts])
    assert {reply.status_code for reply in replies} == {302}
    course.refresh_from_db()
    assert (course.reviews_count, course.rating) == (5, 3)
