"""Admin, as an institution's own admin uses it. `theirs` must never show or change."""

import pytest
from django.contrib import admin
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from accounts.models import Status, User
from core.actors import SYSTEM
from core.models import AuditEvent
from courses.access.assignments import assign_course
from courses.access.enrollment import enroll
from courses.models import CourseAssignment, Enrollment
from courses.progress.recording import record_progress
from institutions import seats
from institutions.admin.scope import InstitutionScopedAdmin
from institutions.members import memberships, suspension
from institutions.models import Institution, MemberRole, Plan, Seat
from tests.support.campus import log_in, register
from tests.support.factories import make_batch, make_course, make_member

INSTITUTIONS, BATCHES, SEATS = "institutions_institution", "institutions_batch", "institutions_seat"
STUDENTS, LECTURERS, ADMINS = (f"institutions_{role}membership" for role in ("student", "teacher", "admin"))
ASSIGNED, AUDIT = "courses_courseassignment", "core_auditevent"
ROW_OF = {
    INSTITUTIONS: lambda college: college.institution,
    BATCHES: lambda college: college.batch,
    SEATS: lambda college: college.student.seats.get(),
    STUDENTS: lambda college: college.membership(college.student),
    LECTURERS: lambda college: college.membership(college.lecturer),
    ADMINS: lambda college: college.membership(college.admin),
    ASSIGNED: lambda college: college.institution.assignments.get(),
    AUDIT: lambda college: AuditEvent.objects.filter(institution_id=college.institution.pk).first(),
}


def url(page, view="changelist", *args):
    return reverse(f"admin:{page}_{view}", args=args)


def act(client, page, action, rows, **form):
    chosen = {"action": action, "_selected_action": [row.pk for row in rows], "confirmed": "yes"}
    return client.post(url(page), {**chosen, **form}, follow=True)


@pytest.fixture
def staff(pages, ours):
    return pages(ours.admin)


@pytest.mark.parametrize("page", ROW_OF)
def test_a_page_holds_one_institution(pages, staff, root, ours, theirs, page):
    course = make_course()
    for college in (ours, theirs):
        assign_course(college.institution, course, college.batch, actor=college.admin)
    own, foreign = ROW_OF[page](ours), ROW_OF[page](theirs)

    for address in (url(page), url(page, "change", own.pk)):
        shown = staff.get(address).text
        assert ("Alder" in shown, "Birch" in shown) == (True, False)
    assert "Birch" not in staff.get(url(page, "add")).text
    for view in ("change", "history", "delete"):
        assert "Birch" not in staff.get(url(page, view, foreign.pk), follow=True).text
    assert "Birch" in pages(root).get(url(page)).text
    assert pages(ours.lecturer).get(url(page), follow=True).status_code == 403


def test_every_list_that_an_institution_admin_can_open_is_scoped(staff, theirs):
    lists = {page: staff.get(url(page.opts.label_lower.replace(".", "_"))) for page in admin.site._registry.values()}
    opened = {page: reply.text for page, reply in lists.items() if reply.status_code == 200}

    assert len(opened) > len(ROW_OF)
    assert [page for page, text in opened.items() if "Birch" in text] == []
    assert [page for page in opened if not isinstance(page, InstitutionScopedAdmin)] == []


def test_a_shared_members_history_is_one_institutions(staff, ours, theirs):
    elsewhere = memberships.add_member(theirs.institution, ours.student, MemberRole.STUDENT, actor=SYSTEM)
    seats.take_seat(theirs.batch, ours.student, actor=theirs.admin)
    suspension.suspend_member(elsewhere, actor=theirs.admin)
    seats.leave_seat(ours.batch, ours.student, actor=ours.admin)
    staff.post(url(STUDENTS), {"action": "resend_credentials", "_selected_action": ours.membership(ours.student).pk})

    shown = staff.get(url(STUDENTS, "change", ours.membership(ours.student).pk)).text
    assert ("Alder Student left Alder batch" in shown, "details were sent to Alder Student" in shown) == (True, True)
    assert "Birch" not in shown + staff.get(url(STUDENTS)).text


def test_the_institution_column_is_for_admins_of_several(staff, ours, theirs):
    assert "column-institution" not in staff.get(url(STUDENTS)).text
    memberships.add_member(theirs.institution, ours.admin, MemberRole.ADMIN, actor=SYSTEM)
    assert "column-institution" in staff.get(url(STUDENTS)).text


@pytest.mark.parametrize("page", ROW_OF)
def test_a_list_takes_no_more_queries_as_it_grows(staff, ours, page):
    def queries_after_growing():
        batch = make_batch(ours.institution)
        assign_course(ours.institution, make_course(lessons=0), batch, actor=ours.admin)
        for role in (MemberRole.STUDENT, MemberRole.TEACHER, MemberRole.ADMIN):
            make_member(ours.institution, role, batch=batch if role == MemberRole.STUDENT else None)
        with CaptureQueriesContext(connection) as queries:
            assert staff.get(url(page)).status_code == 200
        return len(queries)

    assert queries_after_growing() == queries_after_growing()


@pytest.mark.parametrize("page", [STUDENTS, LECTURERS, ADMINS, SEATS])
def test_an_export_is_scoped_and_keeps_text_as_text(staff, ours, theirs, page):
    User.objects.filter(name__startswith="Alder").update(name="=Alder()")
    exported = b"".join(staff.post(url(page, "export"), {"format": 0, "resource": 0})).decode()
    assert ("'=Alder()" in exported, "Birch" in exported) == (True, False)


def test_pickers_offer_own_people_and_published_courses(staff, ours, theirs):
    make_course("Open course"), make_course("Draft course", is_published=False)

    def ask(app, model, field, term=""):
        query = {"app_label": app, "model_name": model, "field_name": field, "term": term}
        return staff.get(reverse("admin:autocomplete"), query)

    people = ask("institutions", "seat", "student", "STUDENT").json()["results"]
    assert [row["text"] for row in people] == [f"Alder Student ({ours.student.email})"]
    assert [row["text"] for row in ask("courses", "courseassignment", "course").json()["results"]] == ["Open course"]
    assert ask("accounts", "signin", "user").status_code == 403


def test_only_a_platform_admin_changes_the_plan_and_contract(pages, staff, root, ours):
    course, address = make_course(price=10), url(INSTITUTIONS, "change", ours.institution.pk)
    form = {"name": "Renamed", "time_zone": "Asia/Karachi", "plan": "catalogue", "domains": "Other.example.org"}
    form |= {"is_active": "on", "code": "ALDER", "slug": "alder"}

    def saved():
        institution = Institution.objects.get(pk=ours.institution.pk)
        return institution.name, institution.plan, institution.domain_names

    staff.post(address, form)
    assert saved() == ("Renamed", Plan.ASSIGNED, ["alder.example.org"])
    assert "is not a domain" in pages(root).post(address, {**form, "domains": "a b"}).text
    pages(root).post(address, form)
    assert saved() == ("Renamed", Plan.CATALOGUE, ["other.example.org"])
    assert Enrollment.objects.live().get().course == course


def test_a_new_institution_needs_only_a_name(pages, staff, root):
    form = {"name": "École du Lac", "time_zone": "UTC", "plan": "assigned", "is_active": "on"}
    assert staff.post(url(INSTITUTIONS, "add"), form).status_code == 403
    for _ in range(2):
        pages(root).post(url(INSTITUTIONS, "add"), form)
    made = Institution.objects.filter(name=form["name"]).order_by("code").values_list("slug", "code")
    assert list(made) == [("ecole-du-lac", "EDL"), ("ecole-du-lac-2", "EDL2")]


def test_adding_resending_removing_and_bringing_back(api, staff, ours, theirs, mailbox):
    form = {"institution": ours.institution.pk, "name": "Nia New", "email": "nia@example.org"}
    staff.post(url(STUDENTS, "add"), form)
    member, first_link = ours.institution.memberships.get(user__name="Nia New"), mailbox.link(form["email"])

    act(staff, STUDENTS, "resend_credentials", [member])
    assert [api().get(link).status_code for link in (first_link, mailbox.link(form["email"]))] == [400, 200]
    password = mailbox.find(form["email"], r"First password: (\S+)")
    assert log_in(api(), member.user.card_id, "student", password).json()["user"]["isFirstLogin"] is True
    act(staff, STUDENTS, "resend_credentials", [member])
    assert mailbox.link(form["email"]).startswith("/account/reset")

    current = ours.institution.memberships.current().filter(pk=member.pk)
    act(staff, STUDENTS, "dismiss", [member], with_account="no")
    assert not current.exists()
    staff.post(url(STUDENTS, "add"), form)
    assert current.exists()
    staff.post(url(STUDENTS, "add"), {**form, "email": theirs.student.email})
    assert not ours.institution.memberships.get(user=theirs.student).is_accepted
    staff.post(url(STUDENTS, "add"), {**form, "email": "x@example.org", "institution": theirs.institution.pk})
    assert not User.objects.with_email("x@example.org")


@pytest.mark.parametrize("other_claim", [None, "another membership", "a purchase", "own account"])
def test_an_account_is_touched_only_if_it_is_the_institutions_alone(staff, ours, theirs, other_claim):
    user = make_member(
        ours.institution, owns_account=other_claim != "own account", has_purchased=other_claim == "a purchase"
    )
    if other_claim == "another membership":
        memberships.add_member(theirs.institution, user, MemberRole.STUDENT, actor=SYSTEM)
    member, account = ours.membership(user), User.objects.filter(pk=user.pk)

    form = {"name": "Renamed", "email": "changed@example.org", "department": "Art", "role": "student"}
    staff.post(url(STUDENTS, "change", member.pk), form)
    assert (account.get().email == form["email"], ours.membership(user).department) == (not other_claim, "Art")

    act(staff, STUDENTS, "suspend", [member])
    assert (account.get().status == Status.SUSPENDED, ours.membership(user).is_active) == (not other_claim, False)
    act(staff, STUDENTS, "reinstate", [member])
    assert (account.get().status, ours.membership(user).is_active) == (Status.ACTIVE, True)

    act(staff, STUDENTS, "dismiss", [member], with_account="yes")
    assert (account.get().deleted_at is not None, ours.membership(user).ended_at is not None) == (not other_claim, True)


def test_actions_spare_outsiders_and_oneself_and_need_a_post(staff, ours, theirs):
    act(staff, ADMINS, "suspend", [ours.membership(ours.admin), theirs.membership(theirs.admin)])
    staff.get(url(STUDENTS), {"action": "suspend", "_selected_action": ours.membership(ours.student).pk})
    asked = staff.post(url(STUDENTS), {"action": "dismiss", "_selected_action": ours.membership(ours.student).pk})

    assert "They lose their seats" in asked.text
    assert [college.institution.memberships.live().count() for college in (ours, theirs)] == [3, 3]


def test_approving_and_turning_down_new_admins(api, staff, ours, mailbox):
    addresses = [f"{name}@alder.example.org" for name in ("approved", "refused", "unproven")]
    for address in addresses:
        register(api(), "ALDER", address)
    for address in addresses[:2]:
        api().post("/api/auth/verify-otp", {"email": address, "code": mailbox.code(address)})
    approved, refused, unproven = (ours.institution.memberships.get(user__email=address) for address in addresses)
    assert addresses[0] in staff.get(mailbox.find(ours.admin.email, r"(/staff/\S+)")).text
    (queue,) = (row for row in staff.get("/staff/").context["queues"] if row["label"] == "Admins to approve")
    assert (queue["count"], set(staff.get(queue["url"]).context["cl"].result_list)) == (2, {approved, refused})

    assert "not confirmed their email" in act(staff, ADMINS, "approve", [approved, unproven]).text
    act(staff, ADMINS, "dismiss", [refused], with_account="no")

    assert [log_in(api(), address, "admin").status_code for address in addresses] == [200, 401, 403]
    assert log_in(api(), addresses[1], "student").status_code == 200


def test_every_way_into_a_batch_keeps_to_its_capacity(staff, ours, theirs):
    small, other = make_batch(ours.institution, capacity=1), make_member(ours.institution)
    act(staff, STUDENTS, "add_to_batch", [ours.membership(other)], batch=small.pk)

    assert "full" in staff.post(url(SEATS, "add"), {"batch": small.pk, "student": ours.student.pk}).text
    assert "batch is full" in act(staff, STUDENTS, "add_to_batch", [ours.membership(ours.student)], batch=small.pk).text
    assert "batch is full" in act(staff, SEATS, "move", ours.batch.seats.all(), batch=small.pk).text
    act(staff, SEATS, "move", ours.batch.seats.all(), batch=theirs.batch.pk)
    staff.post(url(SEATS, "add"), {"batch": ours.batch.pk, "student": theirs.student.pk})
    assert [seat.student for seat in ours.batch.seats.open()] == [ours.student]

    act(staff, SEATS, "take_out", small.seats.all())
    act(staff, SEATS, "move", ours.batch.seats.all(), batch=small.pk)
    staff.post(url(SEATS, "add"), {"batch": ours.batch.pk, "student": other.pk})
    held = Seat.objects.open().filter(batch__institution=ours.institution).values_list("student", "batch")
    assert set(held) == {(ours.student.pk, small.pk), (other.pk, ours.batch.pk)}


def test_batches_are_made_changed_and_deleted(staff, ours):
    form = {"institution": ours.institution.pk, "name": "alder  BATCH", "is_active": "on"}
    assert "already a batch" in staff.post(url(BATCHES, "add"), form).text
    make_member(ours.institution, batch=ours.batch)
    assert "cannot be lower" in staff.post(url(BATCHES, "change", ours.batch.pk), {**form, "capacity": 1}).text

    staff.post(url(BATCHES, "delete", ours.batch.pk), {"post": "yes"})
    assert (ours.batch.seats.count(), ours.batch.seats.open().count()) == (2, 0)
    assert staff.post(url(BATCHES, "add"), form).status_code == 302


def test_assigning_a_course(staff, ours):
    form = {"institution": ours.institution.pk, "course": make_course().pk}
    assert "Only a platform admin" in staff.post(url(ASSIGNED, "add"), {**form, "course": make_course(price=5).pk}).text
    staff.post(url(ASSIGNED, "add"), form)
    assert "have this course already" in staff.post(url(ASSIGNED, "add"), form).text

    staff.post(url(ASSIGNED, "delete", CourseAssignment.objects.get().pk), {"post": "yes"})
    assert (CourseAssignment.objects.count(), Enrollment.objects.live().get().user) == (0, ours.student)


def test_a_batchs_progress(pages, staff, ours, theirs, django_assert_max_num_queries):
    course, private = make_course("Optics", lessons=4), make_course("Private hobby")
    assign_course(ours.institution, course, ours.batch, actor=ours.admin)
    assign_course(ours.institution, make_course("Algebra, unopened"), None, actor=ours.admin)
    enroll(ours.student, private)
    keen, _idle = (make_member(ours.institution, batch=ours.batch) for _ in range(2))
    for student, count in ((ours.student, 1), (keen, 4)):
        for lesson in course.lessons.all()[:count]:
            record_progress(student, lesson, completed=True)
    address = reverse("admin:batch_progress", args=[ours.batch.pk])

    with django_assert_max_num_queries(12):
        page = staff.get(address)
    (title, bar, *counts), _unopened = page.context["table"]["rows"]
    assert ("Optics" in title, "42%" in bar, counts) == (True, True, [1, 1, 1])
    assert "1 of 4" in staff.get(address, {"course": course.pk}).text
    assert "progress-alder-batch.xlsx" in staff.get(f"{address}?download")["Content-Disposition"]
    assert pages(theirs.admin).get(address).status_code == 404


def test_the_course_filter_offers_only_courses_that_the_admins_own_list_has(pages, root, ours, theirs):
    for title, college in [("Algebra", ours), ("Botany", ours), ("Chemistry", theirs)]:
        assign_course(college.institution, make_course(title), actor=root)
    make_course("Drama")
    filters = pages(ours.admin).get(url("courses_enrollment")).context["cl"].filter_specs
    (offered,) = (each.lookup_choices for each in filters if each.title == "course")
    assert sorted(title for _pk, title in offered) == ["Algebra", "Botany"]
