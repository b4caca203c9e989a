from django.urls import path

from messaging import views

urlpatterns = [
    path("messages/", views.threads, name="message_threads"),
    path("messages/new/", views.choose_student, name="message_students"),
    path("messages/new/<uuid:student_id>/", views.new, name="message_new"),
    path("messages/<uuid:thread_id>/", views.thread, name="message_thread"),
    path("messages/files/<uuid:attachment_id>/", views.attachment, name="message_attachment"),
    # A family's sign-in link leads only to addresses under /family/.
    path("family/messages/<uuid:thread_id>/", views.family_thread, name="family_thread"),
]
