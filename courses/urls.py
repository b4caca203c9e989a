from django.urls import path

from courses.views import files, lessons, studying

urlpatterns = [
    path("catalog/<slug:slug>/enroll/", studying.enroll, name="enroll"),
    path("learn/files/<uuid:file_id>/<path:name>", files.course_file, name="course_file"),
    path("learn/<slug:slug>/", lessons.learn, name="learn"),
    path("learn/<slug:slug>/finished/", lessons.finished, name="course_finished"),
    path("learn/<slug:slug>/<uuid:lesson_id>/", lessons.lesson, name="lesson"),
    path("learn/<slug:slug>/<uuid:lesson_id>/complete/", studying.complete, name="lesson_complete"),
    path("learn/<slug:slug>/<uuid:lesson_id>/watch/", studying.watch, name="lesson_watch"),
]
