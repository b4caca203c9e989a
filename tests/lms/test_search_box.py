from types import SimpleNamespace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from accounts.models import User
from institutions.models import Duty, MemberRole, StudentStatus
from institutions.students.enrolling import NewStudent, add_students
from institutions.students.guardians import NewGuardian
from institutions.students.status import set_status
from lms.staff.search import MOST_SHOWN
from tests.support.factories import make_batch, make_institution, make_member, make_user
from tests.support.payments import buy, make_school

OMAR = NewGuardian("Ömer", "Şahin", phone="0300 5550142", relation="father")


@pytest.fixture
def school(db):
    institution = make_institution(country="PK")
    admin, batch = make_member(institution, MemberRole.ADMIN, name="Ada Head"), make_batch(institution, "5-A")
    rosa = NewGuardian("Rosa", "Ward", phone="+44 20 7946 0958")
    alvaro, mina, bilal = add_students(
        institution,
        [
            NewStudent("Álvaro Núñez", admission_number="A-170", batch=batch, guardians=[rosa]),
            NewStudent("Mina Example", admission_number="A-17", batch=batch, guardians=[OMAR]),
            NewStudent("bilal Sahin", admission_number="B-2", guardians=[OMAR]),
        ],
        actor=admin,
    )
    User.objects.filter(pk=mina.user_id).update(username="ward_0142ab0142cd17")
    return SimpleNamespace(institution=institution, admin=admin, batch=batch, alvaro=alvaro, mina=mina, bilal=bilal)


def search(browser, query):
    groups = browser.get("/staff/search/", {"s": query}).context["groups"]
    return {str(group["title"]): group["results"] for group in groups}


def names(browser, query):
    return {title: [result["name"] for result in results] for title, results in search(browser, query).items()}


def clerk(institution, duty):
    user = make_member(institution, MemberRole.OFFICE)
    user.memberships.update(**{duty.value: True})
    return user


FAMILY = ["bilal Sahin", "Mina Example"]
FINDS = {
    "nunez alv": ["Álvaro Núñez"],
    "a-17": ["Mina Example", "Álvaro Núñez"],
    "omer": FAMILY,
    "mina omer": ["Mina Example"],
    "ward": ["Álvaro Núñez"],
    "0300 5550142": FAMILY,
    "0300-555-0142": FAMILY,
    "+92 (0)300 5550142": FAMILY,
    "00923005550142": FAMILY,
    "۰۳۰۰۵۵۵۰۱۴۲": FAMILY,
    "0142": FAMILY,
    "020 7946 0958": ["Álvaro Núñez"],
    "142": [],
    "0300 5550143": [],
    "%": [],
}


def test_a_student_is_found_by_name_number_or_guardian(pages, school):
    browser = pages(school.admin)
    for query, expected in FINDS.items():
        assert names(browser, query).get("Students", []) == expected, query
        listed = browser.get("/staff/institutions/studentmembership/", {"q": query}).context["cl"].result_list
        assert {each.user.name for each in listed} == set(expected), query


def test_a_phone_with_no_international_form_is_found(pages, school):
    school.institution.guardianships.filter(first_name="Rosa").update(phone="(020) 7946-0958", number="")
    for query in ["02079460958", "+44 20 7946 0958", "0958"]:
        assert names(pages(school.admin), query) == {"Students": ["Álvaro Núñez"]}


def test_a_result_shows_class_status_and_guardian_and_leads_to_the_profile(pages, school):
    browser = pages(school.admin)
    page = browser.get("/staff/search/", {"s": "mina"}).text
    address = reverse("admin:institutions_studentmembership_change", args=[school.mina.pk])
    for shown in ["5-A", "A-17", "Enrolled", "Ömer Şahin", "0300 5550142", f'href="{address}"']:
        assert shown in page
    assert "ward_" not in page


def test_one_who_has_left_comes_last_with_their_last_class(pages, school):
    set_status(school.alvaro, StudentStatus.TRANSFERRED, actor=school.admin)
    browser = pages(school.admin)
    *_present, left = search(browser, "a-1")["Students"]
    assert (left["name"], left["details"], left["status"]) == ("Álvaro Núñez", ["5-A", "A-170"], "Transferred")
    assert browser.get(left["url"]).status_code == 200


def test_someone_who_has_not_accepted_is_only_what_the_school_listed(pages, school):
    school.institution.memberships.filter(pk=school.mina.pk).update(
        is_accepted=False, listed_name="Lïsted Name", listed_email="listed@example.org"
    )
    browser = pages(school.admin)
    assert names(browser, "mina") == {}
    assert names(browser, "omer") == names(browser, "0142") == {"Students": ["bilal Sahin"]}
    for query in ["listed name", "listed@example.org", "A-17"]:
        page = browser.get("/staff/search/", {"s": query}).text
        assert ("Lïsted Name" in page, "Mina" in page, "Ömer" in page) == (True, False, False)


def test_another_school_finds_nothing_of_ours(pages, school):
    theirs = make_institution()
    browser = pages(make_member(theirs, MemberRole.ADMIN))
    for query in ["mina", "omer", "0142", "A-17", "ada head"]:
        assert names(browser, query) == {}
    theirs.memberships.create(user=school.mina.user)
    assert names(browser, "omer") == names(browser, "0142") == {}
    (mina,) = search(browser, "mina")["Students"]
    assert (mina["details"], mina["guardians"]) == ([], [])


def test_receipts_are_for_those_who_see_money(pages, db):
    ours, theirs = make_school(), make_school()
    payment = buy(ours.student, ours.due)
    for user in [ours.admin, clerk(ours.institution, Duty.MONEY)]:
        for query in [payment.receipt_number.lower(), "000001"]:
            (receipt,) = search(pages(user), query)["Receipts"]
            assert receipt["url"] == reverse("admin:payments_payment_change", args=[payment.pk])
        assert names(pages(user), ours.student.email) == {"Students": [ours.student.name]}
    for user in [theirs.admin, clerk(ours.institution, Duty.STUDENTS), clerk(ours.institution, Duty.ACADEMICS)]:
        assert names(pages(user), payment.receipt_number) == {}


def test_a_duty_at_one_school_opens_nothing_at_another(pages, db):
    ours, theirs = make_school(), make_school()
    payment, user = buy(ours.student, ours.due), clerk(ours.institution, Duty.STUDENTS)
    theirs.institution.memberships.create(user=user, role=MemberRole.OFFICE, manages_money=True)
    assert names(pages(user), payment.receipt_number) == {}


def test_staff_are_found_by_admins_and_customers_by_a_platform_admin(pages, root, school):
    make_member(school.institution, MemberRole.TEACHER, name="Zoë Head")
    make_user("Ben Head")
    staff = {"Staff": ["Ada Head", "Zoë Head"]}
    assert names(pages(school.admin), "head") == staff
    assert names(pages(root), "head") == staff | {"Other people": ["Ben Head"]}
    assert names(pages(clerk(school.institution, Duty.MONEY)), "head") == {}


def test_applicants_are_found_by_those_who_admit(pages, school):
    application = school.institution.applications.create(first_name="Noémie", last_name="Sample", batch=school.batch)
    application.contacts.create(position=1, first_name="Léa", phone="+92 301 5550177", number="+923015550177")
    browser = pages(clerk(school.institution, Duty.STUDENTS))
    for query in ["noemie", "lea sample", "0301-5550177", application.reference]:
        assert names(browser, query) == {"Applicants": ["Noémie Sample"]}, query
    for user in [clerk(school.institution, Duty.MONEY), make_member(make_institution(), MemberRole.ADMIN)]:
        assert names(pages(user), "noemie") == names(pages(user), "0301-5550177") == {}


def test_a_roster_row_with_no_account_is_found(pages, office):
    office.roster(("Zoë Listed", "zoe@example.org", "R-9", ""))
    assert list(names(pages(office.admin), "zoe r-9").values()) == [["Zoë Listed"]]


def test_many_matches_take_no_more_queries_and_lead_to_the_list(pages, school):
    browser = pages(school.admin)

    def asked():
        with CaptureQueriesContext(connection) as queries:
            (group,) = browser.get("/staff/search/", {"s": "omer"}).context["groups"]
        return group, len(queries)

    asked()
    _group, for_two = asked()
    more = [NewStudent(f"Child {number}", batch=school.batch, guardians=[OMAR]) for number in range(MOST_SHOWN)]
    add_students(school.institution, more, actor=school.admin)
    set_status(school.mina, StudentStatus.WITHDRAWN, actor=school.admin)
    group, for_many = asked()
    assert (len(group["results"]), for_many) == (MOST_SHOWN, for_two)
    assert browser.get(group["more_url"]).context["cl"].result_count == MOST_SHOWN + 2


@pytest.mark.parametrize("query", ["", "  ", "\u0301", "<script>alert(1)</script>", "9" * 5000, "² ①", "a " * 900])
def test_an_odd_search_is_answered(pages, school, query):
    page = pages(school.admin).get("/staff/search/", {"s": query})
    assert page.status_code == 200
    assert "<script>alert" not in page.text


def test_every_page_has_the_box_once(pages, school):
    browser = pages(school.admin)
    for path in ["", "search/", "institutions/batch/", f"institutions/studentmembership/{school.mina.pk}/change/"]:
        page = browser.get(f"/staff/{path}").text
        assert (page.count('action="/staff/search/"'), page.count('name="s"')) == (1, 1), path
