import pytest

from accounts.models import Role
from courses.access.assignments import assign_course
from courses.access.enrollment import enroll, withdraw
from courses.discussion import questions
from courses.models import LessonAnswer, LessonQuestion
from tests.contracts.mobile.replies import V1, code, data, refused_fields
from tests.support.factories import make_course, make_institution, make_member, make_user
from tests.support.school import make_timetabled_batch


@pytest.fixture
def teacher(db):
    return make_user("Tara Teacher", role=Role.TEACHER)


@pytest.fixture
def lesson(student, teacher):
    enroll(student, course := make_course(lessons=[{"is_preview": True}], instructor=teacher))
    return course.lessons.get()


@pytest.fixture
def peer(lesson):
    enroll(peer := make_user("Pat Peer"), lesson.course)
    return peer


@pytest.fixture
def question(student, lesson):
    return questions.ask(lesson, "Why <b>so</b>?", actor=student)


def press(client, question, action, answer=""):
    return client.post(f"{question.get_absolute_url()}act/", {"action": action, "answer": answer and answer.pk})


def waiting(client):
    return list(client.get("/teach/questions/").context["page_obj"])


def test_a_question_waits_for_its_teacher_whose_answer_is_marked_and_mailed(pages, student, teacher, lesson, mailbox):
    board = f"{lesson.get_absolute_url()}questions/"
    assert board in pages(student).get(lesson.get_absolute_url()).text
    thread = pages(student).post(board, {"text": "Why <b>so</b>?"}).url
    assert (len(waiting(pages(teacher))), waiting(pages(make_user(role=Role.TEACHER)))) == (1, [])
    assert pages(student).get("/teach/questions/").status_code == 403
    pages(teacher).post(thread, {"text": "Because <i>light</i> bends."})
    assert waiting(pages(teacher)) == []
    page = pages(student).get(thread).text
    assert all(words in page for words in ("Why &lt;b&gt;so", "&lt;i&gt;light", "Tara Teacher", "Teacher</span>"))
    assert "Answered" in pages(student).get(board).text
    (mail,) = mailbox.all()
    assert (mail.to, thread in mail.body, "<i>" in mail.alternatives[0][0]) == ([student.email], True, False)


def test_a_client_asks_answers_and_deletes(api, student, peer, lesson):
    board = f"{V1}/lessons/{lesson.pk}/questions"
    assert refused_fields(api(student).post(board, {"text": "  "})) == ["text"]
    thread = f"{V1}/questions/{data(api(student).post(board, {'text': 'Why?'}), 201)['id']}"
    answer = data(api(peer).post(f"{thread}/answers", {"text": "Because."}), 201)
    (row,) = data(api(peer).get(board))
    assert (row["author_name"], row["answer_count"], row["is_answered"]) == ("Sam S.", 1, False)
    assert data(api(peer).get(thread))["answers"] == [answer]
    own = f"{thread}/answers/{answer['id']}"
    steps = [(student, own), (peer, thread), (student, thread), (peer, own), (student, thread)]
    assert [api(person).delete(path).status_code for person, path in steps] == [403, 403, 409, 200, 200]


def test_a_preview_lesson_s_questions_are_still_for_students_only(api, pages, lesson, question):
    thread, board = f"{V1}/questions/{question.pk}", f"{V1}/lessons/{lesson.pk}/questions"
    for outsider in (make_user(), make_user(role=Role.TEACHER)):
        client, body = api(outsider), {"text": "Hello"}
        replies = [client.get(board), client.post(board, body), client.get(thread)]
        assert {code(reply) for reply in [*replies, client.post(f"{thread}/answers", body)]} == {(403, "NOT_ENROLLED")}
        assert pages(outsider).get(question.get_absolute_url()).status_code == 403
    assert pages().get(question.get_absolute_url()).status_code == 302


def test_a_follow_up_is_mailed_to_whoever_answered_while_they_have_access(student, peer, root, question, mailbox):
    for person in (peer, student, peer):
        questions.answer(question, "Hm", actor=person)
    withdraw(peer.enrollments.get(), actor=root)
    questions.answer(question, "Thanks", actor=student)
    assert (len(mailbox.to(student.email)), len(mailbox.to(peer.email))) == (2, 1)


def test_only_the_teacher_endorses_and_a_hidden_answer_settles_nothing(pages, student, peer, teacher, question):
    answer = questions.answer(question, "Refraction.", actor=peer)
    assert {press(pages(student), question, action, answer).status_code for action in ("endorse", "hide")} == {403}
    assert press(pages(teacher), question, "endorse").status_code == 400
    assert waiting(pages(teacher)) == [question]
    press(pages(teacher), question, "endorse", answer)
    assert waiting(pages(teacher)) == []
    press(pages(teacher), question, "hide", answer)
    assert waiting(pages(teacher)) == [question]
    shown = ["Refraction" in pages(person).get(question.get_absolute_url()).text for person in (student, peer)]
    assert shown == [False, True]


def test_a_hidden_question_is_closed(api, pages, student, peer, teacher, root, lesson, question):
    thread = f"{V1}/questions/{question.pk}"
    pages(root).post("/staff/courses/lessonquestion/", {"action": "hide_selected", "_selected_action": question.pk})
    assert (data(api(peer).get(f"{V1}/lessons/{lesson.pk}/questions")), waiting(pages(teacher))) == ([], [])
    assert api(peer).get(thread).status_code == 404
    assert code(api(student).post(f"{thread}/answers", {"text": "Hey"})) == (409, "HIDDEN_BY_MODERATOR")
    press(pages(teacher), question, "restore")
    assert api(peer).get(thread).status_code == 200
    assert press(pages(student), question, "delete").url.endswith("/questions/")
    assert not LessonQuestion.objects.exists()


def test_posting_too_fast_is_refused_and_keeps_the_words(api, pages, student, question, rate_limits):
    replies = [api(student).post(f"{V1}/questions/{question.pk}/answers", {"text": "Hm"}) for _ in range(11)]
    assert [reply.status_code for reply in replies] == [201] * 10 + [429]
    page = pages(student).post(question.get_absolute_url(), {"text": "One more thought"}).text
    assert all(words in page for words in ("Too many", "One more thought"))
    assert LessonAnswer.objects.count() == 10


def test_a_full_thread_takes_only_the_teacher_s_answer(api, student, teacher, question):
    LessonAnswer.objects.bulk_create(LessonAnswer(question=question, author=student, text="Hm") for _ in range(100))
    path = f"{V1}/questions/{question.pk}/answers"
    assert [api(person).post(path, {"text": "So"}).status_code for person in (student, teacher)] == [409, 201]


def test_lists_cost_the_same_however_long(api, pages, teacher, peer, lesson, question, django_assert_max_num_queries):
    for _ in range(12):
        questions.answer(question, "Hm", actor=peer)
        questions.ask(lesson, "Why?", actor=peer)
    client, browser = api(teacher), pages(teacher)
    for asker, address in (
        (client, f"{V1}/lessons/{lesson.pk}/questions"),
        (client, f"{V1}/questions/{question.pk}"),
        (browser, f"{lesson.get_absolute_url()}questions/"),
        (browser, question.get_absolute_url()),
        (browser, "/teach/questions/"),
    ):
        with django_assert_max_num_queries(10):
            assert asker.get(address).status_code == 200


def test_a_batch_s_teacher_answers_and_moderates_their_own_students_only(pages, root, teacher, peer, lesson, question):
    batch = make_timetabled_batch(school := make_institution())
    assign_course(school, lesson.course, batch, actor=root)
    theirs = questions.ask(lesson, "And why here?", actor=make_member(school, batch=batch))
    tutor, colleague = pages(batch.timetable.teacher), pages(make_timetabled_batch(school).timetable.teacher)
    assert (waiting(tutor), waiting(colleague)) == ([theirs], [])
    assert colleague.get(theirs.get_absolute_url()).status_code == 403
    assert tutor.get(question.get_absolute_url()).status_code == 200
    assert press(tutor, question, "hide").status_code == 403
    assert tutor.post(f"{lesson.get_absolute_url()}questions/", {"text": "Hello"}).status_code == 302

    tutor.post(theirs.get_absolute_url(), {"text": "Because."})
    assert (theirs.answers.get().by_teacher, waiting(tutor)) == (True, [])
    rude, official = (questions.answer(theirs, "Well.", actor=author) for author in (peer, teacher))
    steps = [("endorse", rude), ("hide", rude), ("restore", rude), ("hide", official)]
    assert [press(tutor, theirs, *step).status_code for step in steps] == [302, 302, 403, 403]
    assert list(theirs.answers.exclude(hidden_at=None)) == [rude]
