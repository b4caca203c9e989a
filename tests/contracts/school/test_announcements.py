from django.core.files.uploadedfile import SimpleUploadedFile

from scheduling import announcements
from scheduling.models import Announcement
from tests.contracts.school.replies import FORBIDDEN, INVALID, MISSING, column, data, refusal

PATH = "/api/announcements"


def announce(client, title, *batches, **extra):
    body = {"title": title, "description": "Text", "batchIds": [str(batch.pk) for batch in batches]}
    return client.post(PATH, body | extra)


def test_defaults_reads_and_soft_deletion(api, school):
    teacher, asha, ben = api(school.teacher), api(school.asha), api(school.ben)
    made = data(announce(teacher, "Room", school.batch), 201, "Announcement created successfully")
    defaults = {"urgency": "REGULAR", "contentType": "PLAIN", "targetAudience": "STUDENTS", "isPinned": False}
    assert made.items() >= {**defaults, "batches": [str(school.batch.pk)], "readBy": [], "expiresAt": None}.items()

    path, ids = f"{PATH}/{made['_id']}", [str(school.asha.uuid), str(school.ben.uuid)]
    assert data(asha.get(path))["readBy"] == ids[:1]
    assert column(ben, PATH, "readBy") == [[]]
    assert [data(ben.get(path))["readBy"] for _twice in range(2)] == [ids[1:], ids[1:]]
    assert column(teacher, PATH, "readBy") == column(api(school.admin), PATH, "readBy") == [ids]

    assert data(teacher.delete(path), message="Announcement deleted successfully") is None
    assert (refusal(asha.get(path)), data(teacher.get(PATH)), Announcement.objects.count()) == (MISSING, [], 1)


def test_audiences_and_filters(api, school, outside, time_machine):
    admin = api(school.admin)
    announce(admin, "Pinned", school.batch, isPinned=True, urgency="LOW")
    announce(admin, "Staff", school.batch, targetAudience="TEACHERS")
    announce(admin, "Morning", school.morning)
    announce(admin, "Everyone", isBroadcast=True, targetAudience="ALL")
    brief = data(announce(admin, "Brief", school.batch, expiresAt="2026-03-30"), 201)
    assert brief["expiresAt"] == "2026-03-30T22:59:59.999Z"
    assert column(api(school.asha), PATH, "title") == ["Pinned", "Brief", "Everyone"]
    time_machine.shift(6 * 24 * 3600)
    for user, query, titles in [
        (school.asha, {}, ["Pinned", "Everyone"]),
        (school.asha, {"isPinned": "false"}, ["Everyone"]),
        (school.asha, {"urgency": "LOW"}, ["Pinned"]),
        (school.asha, {"isActive": "false"}, []),
        (school.asha, {"page": 2, "limit": 1}, ["Everyone"]),
        (school.teacher, {}, ["Everyone", "Staff"]),
        (school.admin, {"batchId": school.morning.pk}, ["Morning"]),
        (school.admin, {"isActive": "false"}, ["Brief"]),
        (outside.admin, {}, []),
    ]:
        assert column(api(user), PATH, "title", **query) == titles, (user, query)


def test_html_is_cleaned_links_are_kept_and_urgent_ones_are_mailed(api, school, mailbox):
    link = {"type": "AUDIO", "url": "https://example.org/a.mp3", "filename": "a", "mimeType": "audio/mpeg", "size": 9}
    values = {"description": "<p onclick='x()'>Hi</p><script>x()</script>", "contentType": "HTML", "urgency": "URGENT"}
    made = data(announce(api(school.teacher), "Tune", school.batch, attachments=[link], **values), 201)
    assert (made["description"], made["attachments"]) == ("<p>Hi</p>", [link])
    assert [mail.subject for mail in mailbox.to(school.asha.email)] == ["Urgent: Tune"]


def test_refusals_publish_nothing(api, school, outside):
    teacher = api(school.teacher)
    assert refusal(announce(teacher, "Nobody")) == INVALID
    assert refusal(announce(teacher, "Everyone", isBroadcast=True)) == FORBIDDEN
    assert refusal(announce(teacher, "Mixed", school.batch, outside.batch)) == MISSING
    assert refusal(announce(teacher, "Script", school.batch, attachments=[{"url": "javascript:x()"}])) == INVALID
    assert not Announcement.objects.exists()


def test_a_client_fetches_an_upload_with_its_token(api, school, outside):
    values, upload = {"title": "Notes", "body": "Attached"}, SimpleUploadedFile("notes.txt", b"scales")
    announcements.announce(school.institution, values, batches=[school.batch], uploads=[upload], actor=school.teacher)
    ((attached,),) = column(api(school.asha), PATH, "attachments")
    assert api(school.asha).get(attached["url"]).getvalue() == b"scales"
    others = [api(outside.student), api(token="stale"), api()]
    assert [client.get(attached["url"]).status_code for client in others] == [404, 401, 302]
