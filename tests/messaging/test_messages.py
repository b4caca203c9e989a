import json
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from core.errors import Conflict
from core.models import AuditEvent
from institutions.members import memberships
from institutions.models import MemberRole, WardStatus
from institutions.students import guardians, wards
from messaging import views, writing
from messaging.forms import key_of
from messaging.models import Message, Thread
from notifications.models import Delivery, Notification
from scheduling import timetables
from tests.privacy.test_privacy import download, erase
from tests.support.factories import make_member, picture
from tests.support.mailbox import run_jobs

TEXT = "She has a <b>sore</b> tooth."


def pair(school, teacher=None, guardian=None):
    return Thread(institution=school.institution, student=school.mina, teacher=teacher, guardian=guardian)


def send(browser, thread, **values):
    data = {"to": key_of(thread), "subject": "Dentist", "text": TEXT, **values}
    return browser.post(f"/messages/new/{thread.student.uuid}/", data)


def start(browser, thread, **values):
    reply = send(browser, thread, **values)
    assert reply.status_code == 302, reply.context["form"].errors
    return reply["Location"].partition("#")[0]


def readers(pages, school, url):
    names = ["mina", "noor", "omar", "tara", "colm", "lio", "admin"]
    return {name for name in names if pages(getattr(school, name)).get(url).status_code == 200}


def offered(browser, student):
    threads = browser.get(f"/messages/new/{student.uuid}/").context["form"].threads.values()
    return [(each.family_name, each.school_name) for each in threads]


def outcomes(browser, url):
    return [(name, outcome.label) for name, outcome in browser.get(url).context["posts"][-1][1]]


def test_a_guardian_writes_to_a_teacher_who_replies(pages, school, mailbox):
    noor, tara = pages(school.noor), pages(school.tara)
    url = start(noor, pair(school, school.tara, school.noor), uploads=[picture("note.png")])
    assert outcomes(noor, url) == [("Tara Teach", "Queued")]
    (mail,) = mailbox.all()
    assert (mail.to, mail.subject) == ([school.tara.email], "Message from a guardian of Mina Example")
    assert all(each in mail.body for each in (TEXT, "Noor Example", "note.png", url))
    assert outcomes(noor, url) == [("Tara Teach", "Sent")]
    assert "Unread" in tara.get("/messages/").text

    page = tara.get(url).text
    assert "&lt;b&gt;sore" in page
    assert "Nobody else can: not <bdi>Mina Example</bdi>, nor other guardians" in page
    assert "Unread" not in tara.get("/messages/").text
    assert not school.tara.notifications.unread().exists()
    assert outcomes(noor, url) == [("Tara Teach", "Read")]

    assert tara.post(url, {"text": "Get well."}).status_code == 302
    assert "Unread" in noor.get("/messages/").text
    assert "Get well." in mailbox.to(school.noor.email)[0].body
    stored = str([*Notification.objects.values(), *AuditEvent.objects.values()])
    assert not any(word in stored for word in ("tooth", "Dentist", "Get well", "note.png"))


def test_who_reads_each_kind_of_thread_and_its_files(pages, school):
    for thread, expected in [
        (pair(school, school.tara), {"mina", "noor", "omar", "tara", "admin"}),
        (pair(school, school.tara, school.noor), {"noor", "tara", "admin"}),
        (pair(school, None, school.omar), {"omar", "admin"}),
    ]:
        url = start(pages(thread.family_member), thread, uploads=[picture()])
        file = Message.objects.latest("created_at").attachments.get().get_absolute_url()
        assert readers(pages, school, url) == readers(pages, school, file) == expected


def test_guardians_are_told_of_their_childs_thread_and_cannot_write_in_it(pages, school, mailbox):
    url = start(mina := pages(school.mina), pair(school, school.tara))
    assert {(mail.to[0], mail.subject) for mail in mailbox.all()} == {
        (school.tara.email, "Message from Mina Example"),
        (school.noor.email, "Mina Example wrote to the school"),
        (school.omar.email, "Mina Example wrote to the school"),
    }
    for reader in (school.noor, school.admin):
        assert "but not write in it" in pages(reader).get(url).text
        assert pages(reader).post(url, {"text": "Hello"}).status_code == 403
    assert outcomes(mina, url) == [("Tara Teach", "Sent")]


def test_each_person_is_offered_only_their_own_people(pages, school):
    family = ["Noor Example", "Omar Example", "Mina Example"]
    assert offered(pages(school.noor), school.mina) == [("Noor Example", "Tara Teach"), ("Noor Example", "The office")]
    assert offered(pages(school.tara), school.mina) == [(name, "Tara Teach") for name in family]
    assert offered(pages(school.admin), school.mina) == [(name, "The office") for name in family]
    for outsider in (school.lio, school.colm):
        assert send(pages(outsider), pair(school, school.tara)).status_code == 404
    for teacher, guardian in [(school.colm, school.noor), (school.lio, school.noor), (school.tara, school.omar)]:
        assert "to" in send(pages(school.noor), pair(school, teacher, guardian)).context["form"].errors
    assert not Thread.objects.exists()
    assert pages(school.noor).get("/messages/new/")["Location"] == f"/messages/new/{school.mina.uuid}/"
    assert list(pages(school.admin).get("/messages/new/?q=LIO").context["page_obj"]) == [school.lio]


def test_a_child_with_no_sign_in_is_reached_through_guardians(pages, school):
    school.mina.email = school.mina.email_verified_at = None
    school.mina.save()
    assert [name for name, _school in offered(pages(school.tara), school.mina)] == ["Noor Example", "Omar Example"]


def test_a_teacher_who_is_a_guardian_has_both_parts_but_no_thread_with_themselves(pages, school):
    school.mina.guardian_links.filter(guardian=school.omar).update(guardian=school.tara, first_name="Tara")
    assert offered(pages(school.tara), school.mina) == [
        ("Noor Example", "Tara Teach"),
        ("Mina Example", "Tara Teach"),
        ("Tara Example", "The office"),
    ]
    start(pages(school.tara), pair(school, school.tara))
    assert {each.recipient for each in Notification.objects.all()} == {school.mina, school.noor}


def test_a_teacher_who_loses_the_batch_reads_on_and_one_who_leaves_does_not(pages, school):
    url = start(noor := pages(school.noor), pair(school, school.tara, school.noor))
    timetables.set_timetable(school.batch, {"teacher": make_member(school.institution, "teacher")}, actor=school.admin)
    assert readers(pages, school, url) == {"noor", "tara", "admin"}
    assert "Send reply" not in noor.get(url).text
    for browser in (noor, pages(school.tara)):
        page = browser.post(url, {"text": "Typed with care"}).text
        assert "Tara Teach no longer teaches Mina Example" in page
        assert "Typed with care" in page
    memberships.remove_member(school.tara.memberships.get(), actor=school.admin)
    assert readers(pages, school, url) == {"noor", "admin"}
    assert "Tara Teach</bdi> can no longer read it" in noor.get(url).text
    assert Message.objects.count() == 1


def test_a_family_that_has_left_keeps_its_threads_and_the_office(pages, school):
    noor, mina = pages(school.noor), pages(school.mina)
    hers, own = start(noor, pair(school, school.tara, school.noor)), start(mina, pair(school))
    wards.update_enrollment(school.mina.ward_enrollments.get(), {"status": WardStatus.TRANSFERRED}, actor=school.admin)
    for browser, url in [(noor, hers), (mina, own)]:
        assert "is not attending Harbour School" in browser.post(url, {"text": "Hello"}).text
    assert Message.objects.count() == 2
    assert offered(noor, school.mina) == [("Noor Example", "The office")]


@pytest.mark.parametrize("is_removed", [True, False])
def test_a_guardian_who_is_removed_or_corrected_loses_everything(pages, school, mailbox, is_removed):
    tara, link = pages(school.tara), school.omar.ward_links.get()
    his, own = start(tara, pair(school, school.tara, school.omar)), start(tara, pair(school, school.tara))
    if is_removed:
        guardians.remove_guardian(link, actor=school.admin)
    else:
        guardians.update_guardian(link, {"email": "right@example.org"}, actor=school.admin)
    assert mailbox.to(school.omar.email) == []
    assert readers(pages, school, his) == {"tara", "admin"}
    assert "omar" not in readers(pages, school, own)
    assert "no longer that of a guardian" in tara.get(his).text
    assert b"tooth" not in download(pages(school.omar))["data.json"]


def test_a_guardian_who_never_signed_in_gets_no_text_and_a_link_that_needs_no_password(pages, school, mailbox):
    school.noor.email_verified_at = None
    school.noor.save()
    url = start(pages(school.tara), pair(school, school.tara, school.noor))
    assert "tooth" not in mailbox.to(school.noor.email)[0].body
    visitor = pages()
    sign_in = visitor.get(mailbox.find(school.noor.email, r"(/family/messages/\S+/)"))["Location"]
    assert sign_in.startswith("/family/sign-in?")
    visitor.post(sign_in, {"email": school.noor.email})
    page = visitor.post(mailbox.link(school.noor.email), follow=True)
    assert (page.request["PATH_INFO"], "tooth" in page.text) == (url, True)


def test_platform_admins_are_the_office_where_there_is_no_other(pages, school, root):
    url = start(pages(school.noor), pair(school, None, school.noor))
    assert [each.recipient for each in Notification.objects.all()] == [school.admin]
    assert url not in pages(root).get("/messages/").text
    school.institution.memberships.filter(role=MemberRole.ADMIN).update(is_active=False)
    pages(school.noor).post(url, {"text": "Anyone?"})
    assert root.notifications.count() == 1
    assert url in pages(root).get("/messages/").text
    assert pages(root).post(url, {"text": "Yes."}).status_code == 302


def test_the_office_finds_any_thread_and_its_reading_is_audited_daily(pages, school, time_machine):
    url = start(pages(school.noor), pair(school, school.tara, school.noor), uploads=[picture()])
    admin, read = pages(school.admin), AuditEvent.objects.filter(action="THREAD_READ")
    for query, count in [("TOOTH mina", 1), ("noor tara dentist", 1), ("tooth lio", 0)]:
        assert admin.get("/staff/messaging/thread/", {"q": query}).context["cl"].result_count == count
    assert url not in admin.get("/messages/").text
    assert admin.get(f"/staff/messaging/thread/{Thread.objects.get().pk}/change/")["Location"] == url
    for browser in (admin, admin, pages(school.tara), pages(school.noor)):
        browser.get(url)
    assert [event.actor for event in read.all()] == [school.admin]
    time_machine.move_to(timezone.now() + timedelta(hours=25))
    pages(school.admin).get(Message.objects.get().attachments.get().get_absolute_url())
    assert read.count() == 2


def test_a_writer_sees_a_failure_without_its_address_or_reason(pages, school):
    url = start(tara := pages(school.tara), pair(school, school.tara))
    run_jobs()
    Delivery.objects.filter(address=school.noor.email).update(status="failed", reason="550 mailbox is full")
    Delivery.objects.filter(address=school.omar.email).update(status="filed")
    assert outcomes(tara, url) == [
        ("Mina Example", "Sent"),
        ("Noor Example", "Failed: only on this site"),
        ("Omar Example", "Only on this site"),
    ]
    assert not any(hidden in tara.get(url).text for hidden in ("mailbox is full", school.noor.email))


def test_limits_refuse_at_the_field_and_store_nothing(pages, school, stores):
    noor, thread = pages(school.noor), pair(school, None, school.noor)
    large = SimpleUploadedFile("large.pdf", b"x" * (writing.UPLOAD_MAX_BYTES + 1))
    for field, value in [
        ("uploads", [picture() for _each in range(6)]),
        ("uploads", [picture(), large]),
        ("text", "x" * 5001),
        ("text", " "),
        ("text", "a\x00b"),
        ("subject", "x" * 121),
    ]:
        assert list(send(noor, thread, **{field: value}).context["form"].errors) == [field]
    assert (stores.kept(), Thread.objects.count()) == ([], 0)
    start(noor, thread, text="x\r\n" * 2500, uploads=[SimpleUploadedFile("page.html", b"<script>")])
    assert stores.in_transaction == [False]
    served = noor.get(Message.objects.get().attachments.get().get_absolute_url())
    assert (served["Content-Type"], served.getvalue()) == ("application/octet-stream", b"<script>")


def test_a_thread_that_closes_during_an_upload_leaves_no_file(school, stores):
    class Slow(SimpleUploadedFile):
        def chunks(self, chunk_size=None):
            school.batch.seats.all().delete()
            return super().chunks(chunk_size)

    with pytest.raises(Conflict):
        writing.start_thread(pair(school, school.tara), "Late", TEXT, [Slow("a.txt", b"a")], actor=school.mina)
    assert (stores.kept(), Thread.objects.count()) == ([], 0)


def test_sending_is_limited_and_the_text_is_kept(pages, school, rate_limits, monkeypatch):
    monkeypatch.setattr(views, "RATE", "1/h")
    url = start(noor := pages(school.noor), pair(school, None, school.noor))
    page = noor.post(url, {"text": "One more thing"}).text
    assert ("Too many" in page, "One more thing" in page, Message.objects.count()) == (True, True, 1)


def test_a_long_thread_opens_at_its_end_and_an_earlier_page_leaves_it_unread(pages, school, monkeypatch):
    monkeypatch.setattr(views, "PER_PAGE", 2)
    url, tara = start(mina := pages(school.mina), pair(school, school.tara)), pages(school.tara)
    for text in "abcd":
        mina.post(url, {"text": text})
    tara.get(f"{url}?page=1")
    assert "Unread" in tara.get("/messages/").text
    assert [post.text for post in tara.get(url).context["page_obj"]] == ["b", "c", "d"]
    assert "Unread" not in tara.get("/messages/").text


@pytest.fixture
def written(pages, school, stores):
    """The student's own thread and a guardian's, each with a file from either side."""
    for name, thread in [("own", pair(school, school.tara)), ("noors", pair(school, school.tara, school.noor))]:
        url = start(pages(thread.family_member), thread, text=f"{name}-asked", uploads=[picture()])
        pages(school.tara).post(url, {"text": f"{name}-answered", "uploads": [picture()]})
    return school


def test_a_download_has_a_persons_own_threads_and_files(pages, written):
    for person, title, expected in [
        (written.mina, "Messages as a student", ["own-asked", "own-answered"]),
        (written.noor, "Messages as a guardian", ["noors-asked", "noors-answered"]),
        (written.tara, "Messages to families", ["own-answered", "noors-answered"]),
    ]:
        files = download(pages(person))
        data = json.loads(files["data.json"])
        assert [row["text"] for row in data[title]] == expected
        assert [name for name in data if name.startswith("Messages")] == [title]
        assert len([name for name in files if name.startswith("files/")]) == 2


@pytest.mark.parametrize(("who", "left"), [("mina", set()), ("noor", {"own"}), ("tara", {"own", "noors"})])
def test_erasure(pages, written, root, stores, django_capture_on_commit_callbacks, who, left):
    with django_capture_on_commit_callbacks(execute=True):
        erase(pages, root, getattr(written, who))
    texts = {f"{name}-{side}" for name in left for side in ("asked", "answered")}
    assert set(Message.objects.values_list("text", flat=True)) == texts
    assert (Thread.objects.count(), len(stores.kept())) == (len(left), len(texts))
    for thread in Thread.objects.all():
        page = pages(written.admin).get(thread.get_absolute_url()).text
        assert ("Erased person" in page, "Tara" in page) == (who == "tara", who != "tara")
