from datetime import timedelta
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from accounts.administration import soft_delete
from assessments import authoring, submissions
from assessments.models import Accepts, Submission
from courses.access.enrollment import enroll
from courses.authoring import content
from tests.support.assessments import hand_in, make_assignment, mark
from tests.support.factories import make_user


def upload(data=b"<script>alert(1)</script>"):
    return SimpleUploadedFile("my essay.html", data)


def test_hand_in_mark_and_read_the_feedback(pages, sam, teacher, lesson, mailbox):
    assignment, tess = make_assignment(lesson), pages(teacher)
    assert "Waiting for a mark" in hand_in(sam, assignment, "<i>Mine</i>").text
    assert "Sam Student" in tess.get("/teach/marking/").text
    submission = Submission.objects.get()
    assert "&lt;i&gt;Mine" in tess.get(f"/teach/marking/{submission.pk}/").text
    for _ in range(2):
        assert "Nothing to mark" in mark(tess, submission, "7.5", feedback="Good <b>").text
    page = sam.get(assignment.get_absolute_url()).text
    assert "7.50 out of 10 (75%)" in page
    assert "Good &lt;b&gt;" in page
    assert [mail.subject for mail in mailbox.all()] == ["Marked: An essay"]


@pytest.mark.parametrize("score", ["10.01", "-1", "nan", "", "1.234"])
def test_a_bad_mark_keeps_the_feedback(pages, sam, teacher, lesson, score):
    hand_in(sam, make_assignment(lesson))
    reply = mark(pages(teacher), Submission.objects.get(), score, feedback="Long and careful")
    assert list(reply.context["form"].errors) == ["score"]
    assert "Long and careful" in reply.text


def test_a_due_date_does_not_bind_a_student_who_enrolled_after_it(pages, api, sam, student, teacher, lesson):
    assignment = make_assignment(lesson, due_at=timezone.now() - timedelta(hours=1))
    assert "Overdue" not in sam.get("/grades/").text + sam.get(lesson.get_absolute_url()).text
    assert "No due date" in sam.get(assignment.get_absolute_url()).text
    assert api(student).get(f"/api/v1/assignments/{assignment.pk}").json()["data"]["due_at"] is None
    assert ">Late<" not in hand_in(sam, assignment).text + pages(teacher).get("/teach/marking/").text
    assert not Submission.objects.get().is_late
    student.enrollments.update(created_at=timezone.now() - timedelta(days=1))
    assert ">Late<" in pages(teacher).get("/teach/marking/").text
    assert Submission.objects.get().is_late


def test_late_follows_the_due_date(sam, student, lesson, root):
    student.enrollments.update(created_at=timezone.now() - timedelta(days=1))
    assignment = make_assignment(lesson, due_at=timezone.now() - timedelta(hours=1))
    assert "Overdue" in sam.get("/grades/").text
    assert ">Late<" in hand_in(sam, assignment).text
    authoring.update_work(assignment, {"due_at": timezone.now() + timedelta(days=1)}, actor=root)
    assert ">Late<" not in sam.get(assignment.get_absolute_url()).text


def test_a_new_version_replaces_the_one_being_marked(pages, sam, teacher, lesson):
    assignment = make_assignment(lesson)
    for text in ("First", "First", "Second"):
        hand_in(sam, assignment, text)
    first, second = Submission.objects.all()
    reply = mark(pages(teacher), first, 9, feedback="Long and careful")
    assert "newer version" in reply.text
    assert "Long and careful" in reply.text
    assert list(pages(teacher).get("/teach/marking/").context["page_obj"]) == [second]


def test_without_resubmission_only_the_teacher_reopens(pages, sam, teacher, lesson):
    hand_in(sam, assignment := make_assignment(lesson, allows_resubmission=False))
    mark(pages(teacher), first := Submission.objects.get(), 2)
    refused = hand_in(sam, assignment, "Better").text
    assert "cannot be handed in again" in refused
    assert "Better" in refused
    mark(pages(teacher), first, 2, is_reopened="on")
    hand_in(sam, assignment, "Better")
    assert Submission.objects.waiting().get().number == 2


@pytest.mark.parametrize("accepts", Accepts)
def test_nothing_is_not_work(sam, lesson, accepts):
    assert hand_in(sam, make_assignment(lesson, accepts=accepts), " \n").context["form"].errors


def test_limits_on_size_and_count(sam, lesson, monkeypatch):
    assignment = make_assignment(lesson)
    refused = hand_in(sam, assignment, "Kept", file=upload(b"x" * (submissions.FILE_MAX_BYTES + 1)))
    assert "limit of 20 MB" in refused.text
    assert "Kept" in refused.text
    monkeypatch.setattr(submissions, "MAX_SUBMISSIONS", 1)
    hand_in(sam, assignment)
    assert "at most 1 times" in hand_in(sam, assignment, "Again").text


def test_a_previews_visitor_cannot_hand_in(pages, lesson, root):
    content.update_lesson(lesson, {"is_preview": True}, actor=root)
    assert hand_in(pages(make_user()), make_assignment(lesson)).status_code == 403
    assert not Submission.objects.exists()


def test_a_file_is_private_and_only_ever_a_download(pages, api, sam, student, teacher, lesson):
    hand_in(sam, make_assignment(lesson), file=upload())
    enroll(classmate := make_user(), lesson.course)
    submission = Submission.objects.get()
    addresses = {pages: f"/grades/files/{submission.pk}/", api: f"/api/v1/assignments/submissions/{submission.pk}/file"}
    for client_for, address in addresses.items():
        for reader in (student, teacher):
            reply = client_for(reader).get(address)
            assert reply.getvalue() == upload().read()
            assert reply["Content-Disposition"] == 'attachment; filename="my essay.html"'
        assert client_for(classmate).get(address).status_code == 404
        assert client_for().get(address).status_code in (302, 401)
    assert sam.get(submission.file.url).status_code == 404


def test_no_file_is_left_behind(sam, lesson, root, settings, tmp_path, django_capture_on_commit_callbacks):
    settings.MEDIA_ROOT = tmp_path
    assignment = make_assignment(lesson)
    for _ in range(2):
        hand_in(sam, assignment, file=upload())
    assert len(list(Path(tmp_path, "submissions").iterdir())) == 1
    with django_capture_on_commit_callbacks(execute=True):
        content.delete_lesson(lesson, actor=root)
    assert list(Path(tmp_path, "submissions").iterdir()) == []


def test_a_deleted_students_work_leaves_the_queue(pages, sam, student, teacher, lesson, root, mailbox):
    hand_in(sam, make_assignment(lesson))
    soft_delete(student, actor=root)
    for marker in map(pages, (teacher, root)):
        assert "Nothing to mark" in marker.get("/teach/marking/").text
        assert mark(marker, Submission.objects.get(), "7").status_code == 404
    assert not mailbox.all()
