import pytest
from django.db import OperationalError

from core.errors import Forbidden, NotFound, TooManyRequests


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (Forbidden("Only for sailors."), 403, "Only for sailors."),
        (NotFound(), 404, "We cannot find that page"),
        (TooManyRequests(retry_after=7), 429, "Too many tries"),
        (RuntimeError("inner detail"), 500, "Something went wrong"),
        (OperationalError("inner detail"), 503, "503"),
    ],
)
def test_a_failure_is_a_styled_page(pages, student, monkeypatch, error, status, words):
    def fail(_rows):
        raise error

    monkeypatch.setattr("lms.pages.home.cards_of", fail)
    for person in (None, student):
        reply = pages(person, raise_request_exception=False).get("/")
        assert reply.status_code == status
        assert words in reply.text
        assert "lectern.css" in reply.text
        assert "inner detail" not in reply.text


@pytest.mark.parametrize("address", ["/nowhere/", "/catalog/nothing/", "/learn/nothing/", "/learn/a/not-an-id/"])
def test_an_unknown_address_is_the_not_found_page(pages, address):
    reply = pages().get(address)
    assert reply.status_code == 404
    assert "We cannot find that page" in reply.text


def test_a_form_without_its_token_is_refused_with_a_page(pages, student):
    reply = pages(student, enforce_csrf_checks=True).post("/catalog/anything/enroll/")
    assert reply.status_code == 403
    assert "lectern.css" in reply.text
