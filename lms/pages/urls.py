from django.urls import include, path

from attention.views import attention
from lms.pages import card, catalog, course, dashboard, home, sent
from lms.pages.notification_choices import notification_choices
from privacy.views import my_data

urlpatterns = [
    path("", home.home, name="home"),
    path("catalog/", catalog.catalog, name="catalog"),
    path("catalog/<slug:slug>/", course.course, name="course"),
    path("account/data/", my_data, name="account_data"),
    path("account/notifications/", notification_choices, name="notification_choices"),
    path("sent/", sent.sent, name="sent"),
    path("sent/unreached/", sent.unreached, name="unreached"),
    path("sent/<uuid:notification_id>/", sent.sent_event, name="sent_event"),
    path("sent/<uuid:notification_id>/again/", sent.send_again, name="sent_again"),
    path("family/", include("families.urls")),
    path("teach/attention/", attention, name="teach_attention"),
    path("dashboard/", dashboard.dashboard, name="dashboard"),
    path("account/card/", card.card, name="account_card"),
]
