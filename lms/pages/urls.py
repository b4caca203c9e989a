from django.urls import path

from lms.pages import card, catalog, course, dashboard, home

urlpatterns = [
    path("", home.home, name="home"),
    path("catalog/", catalog.catalog, name="catalog"),
    path("catalog/<slug:slug>/", course.course, name="course"),
    path("dashboard/", dashboard.dashboard, name="dashboard"),
    path("account/card/", card.card, name="account_card"),
]
