import pytest

from core.spreadsheets import MAX_BYTES
from institutions.models import Import, MemberRole, StudentRecord
from tests.support.factories import make_batch, make_course, make_member, make_user
from tests.support.rosters import ROSTER, Office, as_csv, as_file, student_rows

AMINA = ("Amina Example", "Amina@North.example", "AB-007", "Year 1")
VERIFY, STATUS = "/auth/verify-institution", "/auth/institution-status"


@pytest.fixture
def students(office):
    return f"/institutions/{office.institution.pk}/students"


@pytest.fixture
def upload(api, office, students):
    return lambda content: api(office.admin).upload(f"{students}/upload", {"file": as_file(content)})


@pytest.fixture
def lesson(db):
    course = make_course(price=40)
    return f"/courses/{course.slug}/lessons/{course.lessons.first().pk}"


def test_an_upload_links_verified_accounts_only(api, upload, lesson):
    amina = make_user(email="amina@north.example")
    squatter = make_user(email="ben@north.example", verified=False)
    content = as_csv(ROSTER, AMINA, ("Ben", "ben@north.example", "008", "Year 1"), (), ("Cai", "", "009", ""))
    first = upload(content).json()
    stats = {"added": 2, "updated": 0, "alreadyClaimed": 0, "autoLinked": 1, "totalProcessed": 2, "parseErrors": 1}
    assert (first["stats"], first["errors"]) == (stats, [{"row": 5, "message": "Missing email field"}])
    assert api(amina).get(lesson).status_code == 200
    assert amina.seats.get().batch.name == "Year 1"
    assert not squatter.memberships.exists()
    assert upload(content).json()["stats"] == {**stats, "added": 0, "updated": 1, "alreadyClaimed": 1, "autoLinked": 0}


def test_the_file_may_come_under_any_name(api, office, students):
    def send(**form):
        return api(office.admin).upload(f"{students}/upload", form).json()

    assert send(note="no file")["error"] == "No file uploaded"
    assert send(note="Year 1", csv=as_file(as_csv(ROSTER, AMINA)))["stats"]["added"] == 1


@pytest.mark.parametrize(
    ("content", "status", "words"),
    [
        ("", 400, "empty"),
        (as_csv(ROSTER), 400, "no rows"),
        ("Vorname;Nachname;E-Mail\nA;B;a@example.org", 400, "no column for Enrolment id. Its headers are: Vorname"),
        (as_csv(ROSTER, ("Amina", "", "1", "")), 400, "No row has a value for Email"),
        (as_csv(ROSTER, ("Amina", "nowhere", "1", "")), 400, "No valid records"),
        (b"a" * (MAX_BYTES + 1), 413, "5 MB"),
    ],
    ids=["empty", "no rows", "no id", "no addresses", "no good row", "too large"],
)
def test_a_useless_file_is_refused_with_the_cause(upload, content, status, words):
    reply = upload(content)
    assert reply.status_code == status
    assert words in reply.json()["error"]
    assert not StudentRecord.objects.exists()
    assert not Import.objects.exclude(sheet=b"").exists()


def test_a_student_claims_the_record_with_their_address_and_id(api, office, lesson):
    office.roster(AMINA, ("Ben", "ben@north.example", "008", ""))
    amina = api(user := make_user(email="amina@north.example"))
    assert amina.get(STATUS).json()["isVerified"] is False
    assert amina.get(lesson).status_code == 403
    assert amina.post(VERIFY, {"enrollmentId": "008"}).status_code == 400
    assert amina.post(VERIFY, {"enrollmentId": " ab-007 "}).json()["organization"] == "North School"
    assert amina.get(lesson).status_code == 200
    assert amina.get(STATUS).json()["isVerified"] is True
    assert user.seats.get().batch.name == "Year 1"
    assert amina.post(VERIFY, {"enrollmentId": "AB-007"}).json()["error"] == "Already verified with this institution"


def test_a_stranger_has_no_institution(api, office, student):
    assert api(student).get(STATUS).json() == {"hasInstitution": False}
    assert api(student).post(VERIFY, {"enrollmentId": "1"}).status_code == 404


def test_an_address_that_an_admin_typed_claims_nothing(api, office):
    office.roster(AMINA)
    typed = make_user(email="amina@north.example", verified=False, unverified_reach="everything")
    assert api(typed).post(VERIFY, {"enrollmentId": "AB-007"}).status_code == 403
    assert not typed.memberships.exists()


def test_a_claim_does_not_overfill_the_batch(api, office):
    make_member(office.institution, batch=(batch := make_batch(office.institution, "Year 1", capacity=1)))
    office.roster(AMINA)
    assert api(make_user(email="amina@north.example")).post(VERIFY, {"enrollmentId": "AB-007"}).status_code == 200
    assert batch.seats.count() == 1


def test_records_are_listed_filtered_and_deleted(api, office, students, lesson, django_assert_max_num_queries):
    amina, admin = make_user(email="amina@north.example"), api(office.admin)
    office.roster(AMINA, *student_rows(24, "Year 2"))
    with django_assert_max_num_queries(6):
        page = admin.get(students).json()
    assert page["pagination"] == {"page": 1, "limit": 20, "total": 25, "totalPages": 2}
    (record,) = admin.get(f"{students}?claimed=true").json()["students"]
    assert record["claimedByUserId"] == str(amina.uuid)
    queries = ["search=ab-007", "search=STUDENT 23", f"batchId={record['batchId']}", "claimed=false"]
    assert [admin.get(f"{students}?{query}").json()["pagination"]["total"] for query in queries] == [1, 1, 1, 24]

    assert admin.delete(f"{students}/{record['id']}").json() == {"success": True}
    assert api(amina).get(lesson).status_code == 403
    assert not amina.seats.open().exists()
    assert admin.delete(f"{students}/{record['id']}").status_code == 404


def test_only_the_institutions_admins_reach_its_records(api, office, students):
    office.roster(AMINA)
    record, south = StudentRecord.objects.get().pk, Office("South School")
    for user in (south.admin, make_member(office.institution, MemberRole.TEACHER)):
        assert api(user).get(students).status_code == 403
        assert api(user).delete(f"{students}/{record}").status_code == 403
        assert api(user).upload(f"{students}/upload", {"file": as_file(as_csv(ROSTER, AMINA))}).status_code == 403
    assert api(south.admin).delete(f"/institutions/{south.institution.pk}/students/{record}").status_code == 404


def test_an_upload_says_what_it_guessed(upload, office):
    rows = [["Name", "Email", "Roll No"], ["李华", "hua@north.example", "7"]]
    text = "".join(",".join(row) + "\n" for row in rows)
    [warning] = upload(text.encode("gbk")).json()["warnings"]
    assert "was read as gb18030" in warning
    assert office.institution.student_records.get().name == "李华"
    assert "warnings" not in upload(text.encode()).json()
