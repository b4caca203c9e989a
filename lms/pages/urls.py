from django.urls import include, path

from attention.views import attention
from lms.pages import card, catalog, course, dashboard, home
from privacy.views import my_data

urlpatterns = [
    path("", home.home, name="home"),
    path("catalog/", catalog.catalog, name="catalog"),
    path("catalog/<slug:slug>/", course.course, name="course"),
    path("account/data/", my_data, name="account_data"),
    path("account/notifications/", home.home, name="notification_choices"),
    path("family/", include("families.urls")),
    path("teach/attention/", attention, name="teach_attention"),
    path("dashboard/", dashboard.dashboard, name="dashboard"),
    path("account/card/", card.card, name="account_card"),
]
