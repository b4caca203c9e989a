from django.urls import path

from admissions import views

urlpatterns = [
    path("admissions/<slug:slug>/", views.batches, name="admission_batches"),
    path("admissions/<slug:slug>/apply/", views.apply, name="admission_apply"),
    path("admissions/<slug:slug>/sent/", views.sent, name="admission_sent"),
]
