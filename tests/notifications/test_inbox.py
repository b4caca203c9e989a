import struct

import pytest
from django.utils import translation

from notifications.models import Notification
from scheduling import announcements
from tests.support.forms import forms_in
from tests.support.mailbox import run_jobs


def told(school, *titles, **options):
    made = [school.tell(title, **options) for title in titles]
    run_jobs()
    return made


def unread(client):
    return client.get("/catalog/").context["roles"].unread


def test_the_bell_counts_and_each_item_leads_to_its_subject(school, pages):
    storm, _fair = told(school, "Storm", "<b>Fair</b>", urgency="regular")
    asha, mother = pages(school.asha), pages(school.mother)
    assert 'class="bell-count">2<' in asha.get("/dashboard/").text
    assert "&lt;b&gt;Fair" in asha.get("/inbox/").text
    own, guardians = (each.notifications.get(values__title="Storm") for each in (school.asha, school.mother))
    assert asha.get(own.get_absolute_url()).url.endswith(f"/{storm.pk}/")
    assert mother.get(guardians.get_absolute_url()).url == f"/family/{school.asha.uuid}/announcements/"
    assert (unread(asha), unread(mother), unread(pages(school.ben))) == (1, 1, 2)
    assert asha.get(guardians.get_absolute_url()).status_code == 404


def test_a_regular_announcement_is_only_in_the_inbox_and_reading_it_clears_the_bell(school, pages, mailbox):
    (notice,) = told(school, "Fair", urgency="regular")
    assert (mailbox.all(), school.texts()) == ([], [])
    pages(school.asha).get(f"/classes/announcements/{notice.pk}/")
    assert unread(pages(school.asha)) == 0


def test_marking_all_read_leaves_what_came_after_the_page_was_opened(school, pages):
    told(school, "First", "Second")
    client = pages(school.asha)
    mark_all, *each = forms_in(client.get("/inbox/").text)
    client.post(each[0].action, each[0].values)
    assert unread(client) == 1
    told(school, "Third")
    client.post(mark_all.action, mark_all.values)
    assert [row.values["title"] for row in school.asha.notifications.unread()] == ["Third"]


def test_the_api_lists_and_marks(school, api):
    told(school, "First", "Second", "Third")
    client = api(school.mother)
    newest, *_others = client.get("/api/v1/notifications").json()["data"]
    assert (newest["summary"], newest["student_id"]) == ("Stay home", str(school.asha.uuid))
    assert client.post(f"/api/v1/notifications/{newest['id']}/read").json()["data"]["read_at"]
    assert client.get("/api/v1/notifications?unread=true").json()["meta"]["pagination"]["total"] == 2
    client.post("/api/v1/notifications/read")
    assert client.get("/api/v1/notifications?unread=true").json()["data"] == []


def test_an_account_with_an_unproved_address_is_shown_nothing_about_a_child(school, pages):
    school.mother.email_verified_at, school.mother.unverified_reach = None, "everything"
    school.mother.save()
    told(school, "Storm")
    assert "Storm" not in pages(school.mother).get("/inbox/").text
    assert (unread(pages(school.mother)), unread(pages(school.father))) == (0, 1)


def test_the_inbox_follows_an_edit_and_a_deletion(school, pages):
    (notice,) = told(school, "Strom")
    announcements.update_announcement(notice, {"title": "Storm"}, actor=school.teacher)
    assert "Storm" in pages(school.mother).get("/inbox/").text
    announcements.delete_announcement(notice, actor=school.teacher)
    assert not Notification.objects.exists()


def test_an_inbox_takes_no_more_queries_as_it_grows(school, pages, django_assert_max_num_queries):
    told(school, *map(str, range(12)), urgency="regular")
    client = pages(school.mother)
    with django_assert_max_num_queries(4):
        client.get("/inbox/")


@pytest.fixture
def spanish(settings, tmp_path):
    """A catalogue of one sentence."""
    texts = [b"", b"Open the announcement", b"Content-Type: text/plain; charset=UTF-8\n", b"Abrir el aviso"]
    starts = [60 + sum(len(text) + 1 for text in texts[:place]) for place in range(4)]
    index = b"".join(struct.pack("<2I", len(text), start) for text, start in zip(texts, starts, strict=True))
    (folder := tmp_path / "locale/es/LC_MESSAGES").mkdir(parents=True)
    header = struct.pack("<7I", 0x950412DE, 0, 2, 28, 44, 0, 0)
    (folder / "django.mo").write_bytes(header + index + b"\0".join(texts) + b"\0")
    settings.LOCALE_PATHS = [tmp_path / "locale"]


def test_wording_follows_the_recipient_and_then_their_institution(school, pages, mailbox, spanish):
    def is_spanish(user):
        return "Abrir el aviso" in mailbox.to(user.email)[-1].body

    pages(school.mother).post("/account/notifications/", {"language": "es", "announcements": "email"})
    with translation.override("es"):
        told(school, "First")
    assert (is_spanish(school.mother), is_spanish(school.asha)) == (True, False)
    school.institution.language = "es"
    school.institution.save()
    pages(school.mother).post("/account/notifications/", {"language": "en-gb", "announcements": "email"})
    told(school, "Second")
    assert (is_spanish(school.mother), is_spanish(school.asha)) == (False, True)
