"""What a guardian was told, after their link is corrected or removed, or someone is erased."""

import zipfile

from institutions.models import Guardianship
from institutions.students import guardians
from notifications.models import Delivery, Notification
from notifications.sending import To, notify
from privacy import erasure
from privacy.archive import build_archive
from scheduling import notices
from tests.support.mailbox import run_jobs
from tests.support.notifications import outcomes


def also_for_ben(school):
    number = "+447700900001"
    details = {"institution": school.institution, "first_name": "Mira", "phone": number, "number": number}
    return Guardianship.objects.create(guardian=school.mother, ward=school.ben, **details)


def test_what_failed_at_a_wrong_address_can_be_sent_to_the_right_one(school, pages, smtp):
    link = school.mother.ward_links.get()
    Guardianship.objects.filter(pk=link.pk).update(phone="", number="")
    smtp.replies["RCPT"] = "550 No such user"
    school.tell()
    run_jobs()
    del smtp.replies["RCPT"]
    right = guardians.update_guardian(link, {"email": "right@example.org"}, actor=school.admin).guardian
    assert (outcomes(right), school.mother.notifications.count()) == ([("email", "failed")], 0)
    pages(school.admin).post(f"/sent/{right.notifications.get().pk}/again/")
    assert outcomes(right) == [("email", "sent")]
    assert "Stay home" in smtp.texts_to("right@example.org")[0]


def test_what_still_waits_goes_to_the_right_address_only(school, smtp, time_machine):
    smtp.replies["RCPT"] = "451 Later"
    school.tell()
    run_jobs()
    del smtp.replies["RCPT"]
    guardians.update_guardian(school.mother.ward_links.get(), {"email": "right@example.org"}, actor=school.admin)
    time_machine.shift(60)
    run_jobs()
    assert (len(smtp.texts_to("right@example.org")), smtp.texts_to(school.mother.email)) == (1, [])


def test_a_text_goes_to_the_number_on_the_record_of_the_child_concerned(school):
    also_for_ben(school)
    guardians.update_guardian(
        school.mother.ward_links.get(ward=school.asha), {"phone": "07700 900402"}, actor=school.admin
    )
    school.mother.notification_choices.create(topic="classes", channels=["sms"])
    values = {"source": "A", "target": "B", "outcome": "approved"}
    for child in (school.asha, school.ben):
        notify(notices.move_decided, [To(school.mother, child)], values, institution_id=school.institution.pk)
    run_jobs()
    sent = dict(Delivery.objects.values_list("notification__about__name", "address"))
    assert sent == {"Asha": "+447700900402", "Ben": "+447700900001"}


def test_news_for_two_children_stays_while_she_is_guardian_of_either(school):
    Guardianship.objects.create(
        institution=school.institution, guardian=school.father, ward=school.asha, first_name="F"
    )
    second = also_for_ben(school)
    school.tell()
    run_jobs()
    guardians.remove_guardian(school.mother.ward_links.get(ward=school.asha), actor=school.admin)
    assert school.mother.notifications.get().about == school.ben
    guardians.remove_guardian(second, actor=school.admin)
    assert not school.mother.notifications.exists()


def test_an_unproved_address_downloads_nothing_about_a_child_and_is_erased_all_the_same(school, root):
    def has_storm():
        with build_archive(school.mother) as file, zipfile.ZipFile(file) as archive:
            return b"Storm" in archive.read("data.json")

    school.tell()
    run_jobs()
    assert has_storm()
    school.mother.email_verified_at = None
    school.mother.save()
    assert not has_storm()
    erasure.erase(erasure.ask(school.mother, actor=root), actor=root)
    assert not school.mother.notifications.exists()


def test_erasing_a_teacher_leaves_families_their_news(school, root, pages):
    school.tell()
    run_jobs()
    erasure.erase(erasure.ask(school.teacher, actor=root), actor=root)
    assert Notification.objects.filter(kind="announcement").count() == 4
    assert "Tara" not in pages(school.admin).get("/sent/").text
