from django.urls import path

from lms.api.learning import (
    admin_content,
    admin_courses,
    admin_users,
    courses,
    enrollments,
    health,
    lessons,
    payments,
    progress,
)

_COURSE = "admin/courses/<str:course_id>"
_MODULE = f"{_COURSE}/modules/<str:module_id>"

urlpatterns = [
    path("admin/payments", payments.PaymentListView.as_view()),
    path("admin/payments/<str:payment_id>/approve", payments.ApprovePaymentView.as_view()),
    path("admin/payments/<str:payment_id>/reject", payments.RejectPaymentView.as_view()),
    path("admin/payments/<str:payment_id>/refund", payments.RefundPaymentView.as_view()),
    path("courses", courses.CatalogueView.as_view()),
    path("courses/featured", courses.FeaturedView.as_view()),
    path("courses/my/enrolled", enrollments.OpenCoursesView.as_view()),
    path("courses/<str:slug>", courses.CourseView.as_view()),
    path("courses/<str:slug>/lessons/<str:lesson_id>", lessons.LessonView.as_view()),
    path("courses/<str:slug>/lessons/<str:lesson_id>/progress", progress.ReportView.as_view()),
    path("courses/<str:slug>/progress", progress.BreakdownView.as_view()),
    path("user/enrollments", enrollments.EnrollmentsView.as_view()),
    path("user/enrollments/<str:slug>", enrollments.EnrollmentView.as_view()),
    path("user/lessons/<str:lesson_id>/progress", progress.WatchView.as_view()),
    path("user/lessons/<str:lesson_id>/complete", progress.CompleteView.as_view()),
    path("admin/courses", admin_courses.CoursesView.as_view()),
    path(_COURSE, admin_courses.CourseView.as_view()),
    path(f"{_COURSE}/modules", admin_content.ModulesView.as_view()),
    path(f"{_COURSE}/modules/reorder", admin_content.ModuleOrderView.as_view()),
    path(_MODULE, admin_content.ModuleView.as_view()),
    path(f"{_MODULE}/lessons", admin_content.LessonsView.as_view()),
    path(f"{_MODULE}/lessons/reorder", admin_content.LessonOrderView.as_view()),
    path(f"{_MODULE}/lessons/<str:lesson_id>", admin_content.LessonView.as_view()),
    path("admin/users", admin_users.UsersView.as_view()),
    path("admin/users/<str:user_id>", admin_users.UserView.as_view()),
    path("health", health.HealthView.as_view()),
    path("health/ready", health.ReadyView.as_view()),
]
