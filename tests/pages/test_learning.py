"""Enrolling, working through a course and finishing it, as a student's browser does."""

from tests.support.factories import make_course


def test_a_student_enrols_and_finishes_a_course(pages, student):
    course, client = make_course("Tides"), pages(student)
    first, second = course.lessons.all()
    for address in ("/", "/catalog/", course.get_absolute_url()):
        assert "Tides" in pages().get(address).text

    opened = client.post(f"/catalog/{course.slug}/enroll/", follow=True)
    assert "Text of lesson 1." in opened.text
    assert client.post(f"{first.get_absolute_url()}complete/").url == second.get_absolute_url()
    assert second.get_absolute_url() in client.get("/dashboard/").text

    finished = client.post(f"{second.get_absolute_url()}complete/", follow=True)
    assert "Course completed" in finished.text
    assert "100%" in finished.text
