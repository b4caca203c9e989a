from django.urls import path

from courses.views import certificates, files, lessons, questions, reviews, studying

urlpatterns = [
    path("catalog/<slug:slug>/enroll/", studying.enroll, name="enroll"),
    path("learn/files/<uuid:file_id>/<path:name>", files.course_file, name="course_file"),
    path("learn/<slug:slug>/", lessons.learn, name="learn"),
    path("learn/<slug:slug>/finished/", lessons.finished, name="course_finished"),
    path("learn/<slug:slug>/<uuid:lesson_id>/", lessons.lesson, name="lesson"),
    path("learn/<slug:slug>/<uuid:lesson_id>/complete/", studying.complete, name="lesson_complete"),
    path("learn/<slug:slug>/<uuid:lesson_id>/watch/", studying.watch, name="lesson_watch"),
    path("learn/<slug:slug>/<uuid:lesson_id>/questions/", questions.question_list, name="lesson_questions"),
    path("questions/<uuid:question_id>/", questions.thread, name="lesson_question"),
    path("questions/<uuid:question_id>/act/", questions.act, name="lesson_question_act"),
    path("teach/questions/", questions.unanswered, name="teach_questions"),
    path("catalog/<slug:slug>/reviews/", reviews.review_list, name="reviews"),
    path("catalog/<slug:slug>/reviews/latest/", reviews.latest, name="latest_reviews"),
    path("catalog/<slug:slug>/reviews/delete/", reviews.delete, name="review_delete"),
    path("certificates/", certificates.mine, name="certificates"),
    path("certificates/verify/", certificates.verify, name="verify_certificate"),
    path("certificates/<slug:code>/", certificates.certificate, name="certificate"),
    path("certificates/<slug:code>/pdf/", certificates.download, name="certificate_pdf"),
]
