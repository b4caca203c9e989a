from django.urls import path

from students import views

urlpatterns = [
    path("teach/students/<uuid:student_id>/", views.profile, name="teach_student"),
    path("students/<uuid:student_id>/photo/", views.photo, name="student_photo"),
    path("students/<uuid:student_id>/card/", views.card, name="student_card"),
    path("students/<uuid:student_id>/notes/", views.add_note, name="student_note_add"),
    path("students/<uuid:student_id>/notes/<uuid:note_id>/delete/", views.delete_note, name="student_note_delete"),
    path("students/batches/<uuid:batch_id>/list/", views.class_list, name="class_list"),
    path("students/batches/<uuid:batch_id>/cards/", views.batch_cards, name="batch_cards"),
]
