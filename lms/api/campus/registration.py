"""Registering as an admin, and proving an address by code or by link."""

from typing import Any, TypedDict
from uuid import UUID

from csp.middleware import CSPMiddleware
from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.decorators import decorator_from_middleware
from rest_framework import serializers
from rest_framework.request import Request

from accounts.credentials import verification
from accounts.errors import BadCode, CodeUsed, EmailTaken
from accounts.models import User
from core import ratelimits
from institutions.errors import AdminLimitReached, InstitutionNotFound
from institutions.members import admins, invitations
from institutions.models import Institution
from lms.api import fields
from lms.api.campus.envelope import CampusView, Message
from lms.api.campus.people import Confirmed, Name, names
from lms.api.views import operation, said


class Registration(Confirmed):
    institutionCode = fields.Text(max_length=100)
    adminFirstName = Name()
    adminLastName = Name()
    adminEmail = fields.Email(source="email")
    password = fields.NewPassword()


class Address(serializers.Serializer):
    email = fields.Email()


class Otp(Address):
    code = fields.Text(max_length=20)


class Link(serializers.Serializer):
    # A link that a mail program cut short gets the page, not a validation error.
    token = serializers.CharField(default="")
    email = serializers.CharField(default="")


class Listed(TypedDict):
    id: UUID
    name: str
    code: str


class Directory(TypedDict):
    institutions: list[Listed]


class Registered(Message):
    institutionName: str
    institutionCode: str
    adminId: UUID
    email: str


class RegisteringView(CampusView):
    section = "Registering"
    authentication_classes = ()


class DirectoryView(RegisteringView):
    @operation("List the active institutions", public=True)
    def get(self, request: Request) -> Directory:
        active = Institution.objects.filter(is_active=True)
        return {"institutions": [{"id": row.pk, "name": row.name, "code": row.code} for row in active]}


class RegisterView(RegisteringView):
    @operation(
        "Register as an institution's admin",
        body=Registration,
        status=201,
        public=True,
        rate="5/m",
        raises=[InstitutionNotFound, AdminLimitReached, EmailTaken],
    )
    def post(self, request: Request, body: dict[str, Any]) -> Registered:
        """The address must be in the institution's domain. All but its first admin also need an admin's approval."""
        membership = admins.register_admin(
            body["institutionCode"],
            email=body["email"],
            password=body["password"],
            **names(body["adminFirstName"], body["adminLastName"]),
        )
        return {
            "message": "Admin account created successfully. Please check your email for verification code.",
            "institutionName": membership.institution.name,
            "institutionCode": membership.institution.code,
            "adminId": membership.user.uuid,
            "email": str(membership.user.email),
        }


class VerifyOtpView(RegisteringView):
    @operation("Prove an address with the mailed code", body=Otp, public=True, raises=[BadCode])
    def post(self, request: Request, body: dict[str, Any]) -> Message:
        admins.settle_request(verification.verify_by_code(_account(body["email"]), body["code"]))
        return {"message": "Email verified successfully"}


class ResendOtpView(RegisteringView):
    @operation("Mail a new code", body=Address, public=True, rate="")
    def post(self, request: Request, body: dict[str, Any]) -> Message:
        ratelimits.enforce_for_account(request._request, "campus.resend-otp", "3/m", body["email"])
        if user := _account(body["email"]):
            verification.send_code(user)
        return {"message": "If this address is waiting to be verified, a new code has been sent."}


class ActivateView(RegisteringView):
    @operation(
        "Activate an account with the mailed link",
        query=Link,
        public=True,
        media="text/html",
        wording={BadCode: said("Invalid or expired verification link")},
    )
    def get(self, request: Request, query: dict[str, Any]) -> HttpResponseBase:
        """Answers with a page that goes on to sign-in. A refusal is a page too, if the caller accepts `text/html`."""
        try:
            user = invitations.activate(query["token"], query["email"])
        except BadCode as error:
            if "text/html" not in request.headers.get("Accept", ""):
                raise
            return _page(request._request, {"was_used": isinstance(error, CodeUsed)}, 400)
        return _page(request._request, {"person": user}, 200)


def _account(email: str) -> User | None:
    return User.objects.existing().with_email(email).first()


# Contract routes are answered before the middleware that gives pages their policy.
@decorator_from_middleware(CSPMiddleware)
def _page(request: HttpRequest, context: dict[str, Any], status: int) -> HttpResponse:
    context["sign_in_url"] = f"{settings.FRONTEND_URL}/sign-in{'?verified=true' if status == 200 else ''}"
    return render(request, "institutions/activated.html", context, status=status)
