from django.urls import path

from lms.api.ward import auth, enrolling, enrollments

urlpatterns = [
    path("api/auth/temp-login", auth.TempLoginView.as_view()),
    path("api/auth/change-temp-password", auth.ChangeTempPasswordView.as_view()),
    path("api/auth/validate-reset-token/<str:token>", auth.ResetTokenView.as_view()),
    path("api/enrollment/single", enrolling.SingleView.as_view()),
    path("api/enrollment/bulk", enrolling.BulkView.as_view()),
    path("api/enrollment/csv/template", enrolling.TemplateView.as_view()),
    path("api/enrollment/csv/validate", enrolling.ValidateView.as_view()),
    path("api/enrollment/organization/<str:org_id>", enrollments.ListView.as_view()),
    path("api/enrollment/stats/<str:org_id>", enrollments.StatisticsView.as_view()),
    path("api/enrollment/<str:enrollment_id>/status", enrollments.StatusView.as_view()),
    path("api/enrollment/<str:enrollment_id>", enrollments.EnrollmentView.as_view()),
]
