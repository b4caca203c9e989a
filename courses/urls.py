from django.urls import path

from courses.views import certificates, files, lessons, studying

urlpatterns = [
    path("certificates/", certificates.mine, name="certificates"),
    path("certificates/verify/", certificates.verify, name="verify_certificate"),
    path("certificates/<slug:code>/", certificates.certificate, name="certificate"),
    path("certificates/<slug:code>/pdf/", certificates.download, name="certificate_pdf"),
    path("catalog/<slug:slug>/enroll/", studying.enroll, name="enroll"),
    path("learn/files/<uuid:file_id>/<path:name>", files.course_file, name="course_file"),
    path("learn/<slug:slug>/", lessons.learn, name="learn"),
    path("learn/<slug:slug>/finished/", lessons.finished, name="course_finished"),
    path("learn/<slug:slug>/<uuid:lesson_id>/", lessons.lesson, name="lesson"),
    path("learn/<slug:slug>/<uuid:lesson_id>/complete/", studying.complete, name="lesson_complete"),
    path("learn/<slug:slug>/<uuid:lesson_id>/watch/", studying.watch, name="lesson_watch"),
]
