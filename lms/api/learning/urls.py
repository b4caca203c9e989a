from django.urls import path

from lms.api.learning import health

urlpatterns = [
    path("health", health.HealthView.as_view()),
    path("health/ready", health.ReadyView.as_view()),
]
