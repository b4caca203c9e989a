import pytest
from django.contrib import admin
from django.urls import reverse

from tests.support.factories import make_user

SEARCHES = {
    "many words": " ".join(f"w{number}" for number in range(1500)),
    "one long word": "w" * 60_000,
    "quotes and signs": '"a b\\" %_ \' "' * 500,
    "words that unfold": "\ufdfa" * 2000,
}


@pytest.mark.parametrize("search", SEARCHES.values(), ids=SEARCHES)
def test_no_search_is_too_long_for_the_database(api, pages, root, office, search):
    browser, client = pages(root), api(root)
    for model, page in admin.site._registry.items():
        names = {"app_label": model._meta.app_label, "model_name": model._meta.model_name}
        if page.search_fields:
            address = reverse("admin:{app_label}_{model_name}_changelist".format(**names))
            assert browser.get(address, {"q": search}).status_code in (200, 302), address
        for field in page.autocomplete_fields:
            query = {**names, "field_name": field, "term": search}
            assert browser.get(reverse("admin:autocomplete"), query).status_code == 200, (model, field)
    assert browser.get("/catalog/", {"q": search}).status_code == 200
    roster = f"/institutions/{office.institution.pk}/students"
    for path in ["/courses", "/api/v1/courses", "/admin/users", "/api/admin/users", roster]:
        assert client.get(path, {"search": search}).status_code in (200, 400, 422), path


def test_the_first_twenty_words_are_searched_for(pages, root, office):
    make_user("North Star")
    for path in ["/staff/accounts/user/", "/staff/institutions/institution/"]:
        for count, is_found in [(19, False), (20, True)]:
            page = pages(root).get(path, {"q": "north " * count + "zebra"})
            assert bool(page.context["cl"].result_count) is is_found
