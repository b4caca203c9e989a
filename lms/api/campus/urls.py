from django.urls import path

from lms.api.campus import auth

urlpatterns = [
    path("api/auth/refresh-token", auth.RefreshView.as_view()),
    path("api/users/logout", auth.LogoutView.as_view()),
]
