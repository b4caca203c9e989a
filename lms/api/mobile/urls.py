from django.urls import path

from lms.api.mobile import auth, authoring, certificates, courses, dashboard, enrollments, lessons, payments, profile

urlpatterns = [
    path("api/v1/auth/register", auth.RegisterView.as_view()),
    path("api/v1/auth/login", auth.LoginView.as_view()),
    path("api/v1/auth/verify-email", auth.VerifyView.as_view()),
    path("api/v1/auth/resend-verification", auth.ResendView.as_view()),
    path("api/v1/auth/forgot-password", auth.ForgotPasswordView.as_view()),
    path("api/v1/auth/logout", auth.LogoutView.as_view()),
    path("api/v1/auth/me", auth.MeView.as_view()),
    path("api/v1/courses", courses.CatalogueView.as_view()),
    path("api/v1/courses/<str:slug>", courses.CourseView.as_view()),
    path("api/v1/courses/<str:slug>/lessons/<str:lesson_id>", lessons.LessonView.as_view()),
    path("api/v1/lessons/<str:lesson_id>/progress", lessons.ProgressView.as_view()),
    path("api/v1/enrollments", enrollments.EnrollmentsView.as_view()),
    path("api/v1/enrollments/free", enrollments.FreeEnrollmentView.as_view()),
    path("api/v1/payments", payments.PaymentsView.as_view()),
    path("api/v1/payments/bank-transfer", payments.TransferView.as_view()),
    path("api/v1/payments/bank-details", payments.BankDetailsView.as_view()),
    path("api/v1/profile", profile.ProfileView.as_view()),
    path("api/v1/profile/avatar", profile.AvatarView.as_view()),
    path("api/v1/profile/password", profile.PasswordView.as_view()),
    path("api/v1/dashboard", dashboard.DashboardView.as_view()),
    path("api/v1/certificates", certificates.CertificatesView.as_view()),
    path("api/v1/certificates/<str:code>", certificates.CertificateView.as_view()),
    path("api/v1/certificates/<str:code>/pdf", certificates.CertificateFileView.as_view()),
    path("admin/modules", authoring.ModulesView.as_view()),
    path("admin/modules/<str:module_id>", authoring.ModuleView.as_view()),
    path("admin/lessons", authoring.LessonsView.as_view()),
    path("admin/lessons/<str:lesson_id>", authoring.LessonView.as_view()),
    path("learn/lessons/<str:lesson_id>/progress", lessons.WebProgressView.as_view()),
]
