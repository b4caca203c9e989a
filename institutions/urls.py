from django.urls import path

from institutions import views

urlpatterns = [
    path("first-sign-in", views.first_sign_in, name="first_sign_in"),
    path("first-sign-in/username", views.choose_username, name="choose_username"),
    path("account/institution/", views.join, name="join_institution"),
]
