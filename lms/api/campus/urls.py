"""Login and the two password reset routes are in `shared_paths`."""

from django.urls import path

from lms.api.campus import auth, members, profile, registration, superadmin

urlpatterns = [
    path("api/auth/institutions", registration.DirectoryView.as_view()),
    path("api/auth/admin/register", registration.RegisterView.as_view()),
    path("api/auth/verify-otp", registration.VerifyOtpView.as_view()),
    path("api/auth/resend-otp", registration.ResendOtpView.as_view()),
    path("api/auth/verify-email", registration.ActivateView.as_view()),
    path("api/auth/refresh-token", auth.RefreshView.as_view()),
    path("api/superadmin/institutions", superadmin.InstitutionsView.as_view()),
    path("api/admin/students", members.StudentsView.as_view()),
    path("api/admin/students/<str:user_id>", members.StudentView.as_view()),
    path("api/admin/lecturers", members.LecturersView.as_view()),
    path("api/admin/lecturers/<str:user_id>", members.LecturerView.as_view()),
    path("api/users/dashboard-stats", members.StatisticsView.as_view()),
    path("api/users/profile", profile.ProfileView.as_view()),
    path("api/users/change-password", profile.PasswordView.as_view()),
    path("api/users/avatar", profile.AvatarView.as_view()),
    path("api/users/logout", auth.LogoutView.as_view()),
]
