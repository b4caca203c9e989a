from django.urls import path

from lms.pages import card, catalog, course, dashboard, home
from lms.privacy.views import my_data

urlpatterns = [
    path("", home.home, name="home"),
    path("catalog/", catalog.catalog, name="catalog"),
    path("catalog/<slug:slug>/", course.course, name="course"),
    path("account/data/", my_data, name="account_data"),
    path("dashboard/", dashboard.dashboard, name="dashboard"),
    path("account/card/", card.card, name="account_card"),
]
