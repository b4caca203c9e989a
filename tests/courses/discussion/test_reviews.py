import pytest

from accounts.models import Role
from core.errors import Forbidden
from courses.access.enrollment import enroll, withdraw
from courses.discussion import reviews
from courses.models import Review
from privacy import erasure
from tests.contracts.mobile.replies import V1, code, data, refused_fields
from tests.support.factories import make_course, make_user


@pytest.fixture
def course(student):
    enroll(student, course := make_course(slug="optics", instructor=make_user(role=Role.TEACHER)))
    return course


MINE, PAGE = f"{V1}/courses/optics/reviews/mine", "/catalog/optics/reviews/"


def reviewed(course, stars, text="Good"):
    enroll(person := make_user(), course)
    return reviews.write_review(course, stars, text, actor=person)


def figures(api):
    learning = data(api().get("/courses/optics"))["course"]
    return learning["rating"], learning["reviewsCount"], data(api().get(f"{V1}/courses"))[0]["rating"]


def test_writing_changing_and_deleting_feed_both_contracts(api, student, course):
    for stars in (5, 4):
        reviewed(course, stars)
    assert data(api(student).put(MINE, {"rating": 5, "text": " Clear "}))["text"] == "Clear"
    assert figures(api) == (4.67, 3, "4.67")
    api(student).put(MINE, {"rating": 1})
    assert figures(api) == (3.33, 3, "3.33")
    assert [row["is_mine"] for row in data(api(student).get(f"{V1}/courses/optics/reviews"))] == [True, False, False]
    data(api(student).delete(MINE))
    assert figures(api) == (4.5, 2, "4.50")
    assert api(student).get(MINE).status_code == 404


def test_only_its_students_review_a_course(api, pages, student, root, course):
    enroll(course.instructor, course)
    withdraw(student.enrollments.get(), actor=root)
    for person in (student, course.instructor, make_user()):
        assert api(person).put(MINE, {"rating": 5}).status_code == 403
        assert pages(person).post(PAGE, {"rating": 5}).status_code == 403
        assert "Publish review" not in pages(person).get(PAGE).text
    assert pages().post(PAGE, {"rating": 5}).url.startswith("/sign-in")
    assert not Review.objects.exists()


def test_a_refused_review_keeps_its_words(api, pages, student, course):
    for rating in (0, 6, 4.5):
        assert refused_fields(api(student).put(MINE, {"rating": rating})) == ["rating"]
    page = pages(student).post(PAGE, {"text": "Long thoughts"}).text
    assert all(words in page for words in ("Choose one to five stars", "Long thoughts"))


def test_the_public_sees_text_as_text_and_no_family_name(pages, student, course):
    pages(student).post(PAGE, {"rating": 4, "text": "<script>alert(1)</script>"})
    for address in (PAGE, f"{PAGE}latest/"):
        page = pages().get(address).text
        assert all(words in page for words in ("&lt;script&gt;alert", "Sam S.", "4 of 5 stars"))
        assert "Sam Student" not in page
    assert "4.0 from 1 review" in pages().get(course.get_absolute_url()).text
    pages(student).post(f"{PAGE}delete/")
    assert "No written reviews" in pages().get(PAGE).text


def test_a_hidden_review_is_not_counted_and_its_author_cannot_bring_it_back(api, pages, student, root, course):
    review = reviews.write_review(course, 1, "Rude words", actor=student)
    with pytest.raises(Forbidden):
        reviews.moderate_review(review, is_hidden=True, actor=course.instructor)
    pages(root).post("/staff/courses/review/", {"action": "hide_selected", "_selected_action": review.pk})
    assert figures(api) == (0, 0, "0.00")
    assert "Rude" not in pages().get(PAGE).text + api().get(f"{V1}/courses/optics/reviews").text
    for reply in (api(student).put(MINE, {"rating": 1}), api(student).delete(MINE)):
        assert code(reply) == (409, "HIDDEN_BY_MODERATOR")
    pages(root).post("/staff/courses/review/", {"action": "restore_selected", "_selected_action": review.pk})
    assert figures(api) == (1, 1, "1.00")


def test_erasing_a_person_takes_their_review_out_of_the_rating(api, root, course):
    reviewed(course, 5)
    erasure.erase(erasure.ask(reviewed(course, 1).author, actor=root), actor=root)
    assert figures(api) == (5, 1, "5.00")


def test_lists_cost_the_same_however_long(api, pages, course, django_assert_max_num_queries):
    for _ in range(6):
        reviewed(course, 3)
    for client, address in ((api(), f"{V1}/courses/optics/reviews"), (pages(), PAGE), (pages(), f"{PAGE}latest/")):
        with django_assert_max_num_queries(3):
            assert client.get(address).status_code == 200
