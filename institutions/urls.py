from django.urls import path

from institutions import views

urlpatterns = [
    path("first-sign-in", views.first_sign_in, name="first_sign_in"),
    path("first-sign-in/username", views.choose_username, name="choose_username"),
    path("account/institution/", views.join, name="join_institution"),
    path("account/institution/<uuid:pk>/accept/", views.answer_link, {"is_yes": True}, name="accept_link"),
    path("account/institution/<uuid:pk>/leave/", views.answer_link, {"is_yes": False}, name="decline_link"),
]
