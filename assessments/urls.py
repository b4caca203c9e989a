from django.urls import include, path

from assessments.views import assignments, gradebook, marking, quizzes

of_students = [
    path("", assignments.own_grades, name="grades"),
    path("quizzes/<uuid:quiz_id>/start/", quizzes.start, name="quiz_start"),
    path("attempts/<uuid:attempt_id>/", quizzes.attempt, name="quiz_attempt"),
    path("attempts/<uuid:attempt_id>/save/", quizzes.autosave, name="quiz_autosave"),
    path("assignments/<uuid:assignment_id>/", assignments.assignment, name="assignment"),
    path("files/<uuid:submission_id>/", assignments.submitted_file, name="submitted_file"),
]

of_teachers = [
    path("marking/", marking.queue, name="teach_marking"),
    path("marking/<uuid:submission_id>/", marking.mark, name="teach_mark"),
    path("grades/", gradebook.courses, name="teach_grades"),
    path("grades/<slug:slug>/", gradebook.gradebook, name="teach_gradebook"),
    path("grades/<slug:slug>/export.csv", gradebook.export, {"extension": "csv"}, name="teach_gradebook_csv"),
    path("grades/<slug:slug>/export.xlsx", gradebook.export, {"extension": "xlsx"}, name="teach_gradebook_xlsx"),
    path("grades/<slug:slug>/<uuid:student_id>/", gradebook.student, name="teach_student_grades"),
    path("attempts/<uuid:attempt_id>/", gradebook.attempt, name="teach_attempt"),
    path("quizzes/<uuid:quiz_id>/", gradebook.misses, name="teach_quiz"),
    path("quizzes/<uuid:quiz_id>/allow/<uuid:student_id>/", gradebook.allow_another, name="teach_allow_attempt"),
]

urlpatterns = [path("grades/", include(of_students)), path("teach/", include(of_teachers))]
