"""What senders and the office are shown."""

from urllib.parse import unquote

from core.models import AuditEvent
from institutions.models import MemberRole
from notifications.models import Notification, OptOut
from tests.support.factories import make_member
from tests.support.mailbox import run_jobs
from tests.support.notifications import make_guardian, outcomes


def report(client):
    run_jobs()
    return client.get(f"/sent/{Notification.objects.first().pk}/")


def unreached(client):
    return {
        family.ward.name: [why for _link, whys in family.guardians for why in whys]
        for family in client.get("/sent/unreached/").context["page_obj"]
    }


def test_the_sender_sees_each_recipients_outcome_and_a_whatsapp_link_for_the_unreached(school, pages):
    school.tell("Storm & flood")
    page = report(pages(school.teacher))
    assert {each.name: each.outcome for each in page.context["page_obj"]} == {
        "Asha": "sent",
        "Ben": "sent",
        "Mira Mother": "sent",
        "Farid Father": "filed",
    }
    (link,) = [each.whatsapp for each in page.context["page_obj"] if each.whatsapp]
    assert link.startswith("https://wa.me/447700900002?text=Harbour%20School%3A%20Storm%20%26%20flood")
    assert unquote(link).endswith("/family/inbox/")
    listed = pages(school.admin).get("/sent/").text
    assert "Sent: 3" in listed
    assert "Only written to a file: 1" in listed


def test_a_colleague_sees_nothing_of_it(school, pages):
    school.tell()
    colleague = pages(make_member(school.institution, MemberRole.TEACHER))
    assert report(colleague).status_code == 404
    assert "Storm" not in colleague.get("/sent/").text


def test_the_office_sees_why_sign_in_details_failed_and_never_the_link(school, pages, smtp):
    smtp.replies["RCPT"] = "550 No such user"
    client, member = pages(school.admin), school.asha.memberships.get()
    form = {"action": "resend_credentials", "_selected_action": member.pk}
    assert "Queued: 1" in client.post("/staff/institutions/studentmembership/", form, follow=True).text
    page = report(client).text
    assert "550 No such user" in page
    assert "token=" not in page + str(Notification.objects.values())
    assert "Your account at" not in pages(school.asha).get("/inbox/").text


def test_sending_again_goes_only_where_it_failed(school, pages, smtp):
    school.mother.ward_links.update(number="")
    smtp.replies["RCPT"] = "550 No such user"
    school.tell()
    run_jobs()
    school.ben.notifications.get().deliveries.update(status="sent")
    del smtp.replies["RCPT"]
    for _time in range(2):
        pages(school.teacher).post(f"/sent/{Notification.objects.first().pk}/again/")
    assert outcomes(school.mother) == [("email", "sent")]
    assert sorted(message["To"] for message in smtp.messages) == sorted([school.asha.email, school.mother.email])
    assert AuditEvent.objects.filter(action="NOTIFICATIONS_RESENT").count() == 1


def test_a_family_is_listed_until_one_of_its_guardians_can_be_reached(school, pages, smtp):
    office = pages(school.admin)
    assert unreached(office) == {"Ben": ["No email address.", "The site is not set up to send texts."]}
    make_guardian(school.ben, school.institution, "Amal Aunt")
    assert unreached(office) == {}
    smtp.replies["RCPT"] = "550 No such user"
    OptOut.objects.create(number="+447700900001")
    school.tell()
    run_jobs()
    assert unreached(office)["Asha"] == [
        "The mail server refused this mail: 550 No such user",
        "They replied STOP to texts.",
    ]
    school.mother.email = "right@example.org"
    school.mother.save()
    assert list(unreached(office)) == ["Ben"]
