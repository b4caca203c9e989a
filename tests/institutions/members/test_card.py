import re

from tests.support.campus import log_in

CARD = "/account/card/"


def test_a_member_gets_one_id_and_signs_in_with_it(api, pages, ours, theirs):
    browser = pages(ours.student)
    assert f'href="{CARD}"' in browser.get("/account/").text
    assert "Get my id" in browser.get(CARD).text

    first, second = (browser.post(CARD, follow=True).text for _ in range(2))

    (card_id,) = set(re.findall(r"ALDER-\d{9}", first + second))
    assert ("Alder College" in second, "Birch" in second) == (True, False)
    assert log_in(api(), card_id, "student").status_code == 200


def test_someone_with_no_membership_has_no_card(pages, student):
    page = pages(student).post(CARD).text
    student.refresh_from_db()
    assert ("You have no card" in page, f'href="{CARD}"' in page, student.card_id) == (True, False, None)
    assert pages().get(CARD).url.startswith("/sign-in")
