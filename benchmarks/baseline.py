"""The yardstick: a minimal Django project whose one DRF view makes one indexed query."""

import os

import django
import environ
from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import models
from django.urls import path

settings.configure(
    SECRET_KEY="baseline",  # noqa: S106
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    DATABASES={"default": {**environ.Env.db_url_config(os.environ["DATABASE_URL"]), "CONN_MAX_AGE": 600}},
    REST_FRAMEWORK={
        "DEFAULT_AUTHENTICATION_CLASSES": [],
        "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
        "UNAUTHENTICATED_USER": None,
    },
)
django.setup()

from rest_framework.request import Request  # noqa: E402
from rest_framework.response import Response  # noqa: E402
from rest_framework.views import APIView  # noqa: E402


class Person(models.Model):
    name = models.CharField(max_length=255)

    class Meta:
        app_label = "baseline"
        db_table = "accounts_user"

    def __str__(self) -> str:
        return self.name


class PersonView(APIView):
    def get(self, request: Request, number: int) -> Response:
        person = Person.objects.get(pk=number)
        return Response({"id": person.pk, "name": person.name})


urlpatterns = [path("people/<int:number>", PersonView.as_view())]
application = get_wsgi_application()
