"""Rosters, courses, classes and fees are about the same batch."""

from django.core.files.uploadedfile import SimpleUploadedFile

from institutions.models import MemberRole
from tests.support.factories import make_institution, make_member, make_user
from tests.support.payments import priced_course


def test_a_rosters_batch_gets_a_course_a_timetable_and_a_fee_and_its_student_sees_all_three(api, pages, root):
    school = make_institution(domains=["harbour.example.org"])
    admin, teacher = make_member(school, MemberRole.ADMIN), make_member(school, MemberRole.TEACHER)
    student, registrar = make_user("Asha Rao", email="asha@harbour.example.org"), api(admin)
    roster = SimpleUploadedFile(
        "roster.csv", b"name,email,enrollmentId,batch\nAsha Rao,asha@harbour.example.org,7,Year 1\n"
    )
    registrar.upload(f"/institutions/{school.pk}/students/upload", {"file": roster})
    batch = str(school.batches.get(name="Year 1").pk)
    course, browser = priced_course("Optics"), pages(student)
    lesson = f"/courses/{course.slug}/lessons/{course.lessons.last().pk}"
    assert (api(student).get(lesson).status_code, api(student).get("/api/batches/my").json()["data"]) == (403, [])

    api(root).post(f"/institutions/{school.pk}/courses", {"courseId": course.slug, "batchId": batch})
    parts = {
        "instrument": ("instruments", {"name": "Physics"}),
        "workingDay": ("admin/settings/working-days", {"name": "Mondays", "daysArray": ["MON"]}),
        "workingTiming": ("admin/settings/working-times", {"startTime": "18:00", "endTime": "19:00"}),
    }
    timetable = {key: registrar.post(f"/api/{path}", body).json()["data"]["_id"] for key, (path, body) in parts.items()}
    registrar.put(f"/api/batches/{batch}", {**timetable, "teacher": str(teacher.uuid)})
    fee = {"batch": batch, "name": "Lab fee", "amount": "25", "currency": "USD", "schedule": "once", "is_active": "on"}
    pages(admin).post("/staff/payments/batchfee/add/", {**fee, "first_due_on": school.today()})

    assert "Optics" in browser.get("/dashboard/").text
    (coming,) = browser.get("/classes/").context["next_classes"]
    assert (coming.batch.name, f"{coming.starts_at:%A %H:%M}") == ("Year 1", "Monday 18:00")
    assert "Lab fee, Year 1" in browser.get("/classes/fees/").text
    assert api(student).get(lesson).status_code == 200
    assert [each["_id"] for each in api(student).get("/api/batches/my").json()["data"]] == [batch]
    assert school.batches.count() == 1
