from django.urls import include, path
from django.views.generic import TemplateView

from accounts.middleware import open_during_password_change as always_open
from families import entry_views, views

of_a_ward = [
    path("", views.week, name="family_week"),
    path("attendance/", views.attendance, name="family_attendance"),
    path("progress/", views.progress, name="family_progress"),
    path("announcements/", views.announcements, name="family_announcements"),
    path("attachments/<uuid:attachment_id>/", views.attachment, name="family_attachment"),
    path("fees/", views.fees, name="family_fees"),
]

urlpatterns = [
    path("", views.family, name="family"),
    path("sign-in", entry_views.sign_in, name="family_sign_in"),
    path("sign-in/sent/", TemplateView.as_view(template_name="family/link_sent.html"), name="family_link_sent"),
    path("sign-in/code", entry_views.code, name="family_code"),
    path("slip", always_open(entry_views.slip), name="family_slip"),
    path("enter", always_open(entry_views.enter), name="family_enter"),
    path("unsubscribe", always_open(entry_views.unsubscribe), name="family_unsubscribe"),
    path("inbox/", views.inbox, name="family_inbox"),
    path("inbox/<uuid:notification_id>/", views.inbox, name="family_notification"),
    path("mail/", views.choose_mail, name="family_mail"),
    path("<uuid:ward_id>/", include(of_a_ward)),
]
