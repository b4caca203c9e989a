from django.urls import path

from notifications import views

urlpatterns = [
    path("inbox/", views.inbox_page, name="inbox"),
    path("inbox/read/", views.mark_all_read, name="inbox_read_all"),
    path("inbox/<uuid:notification_id>/", views.open_notification, name="notification"),
    path("inbox/<uuid:notification_id>/read/", views.mark_read, name="notification_read"),
]
