"""A person's certificates, and the public pages that verify one."""

from django import forms
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from accounts.middleware import SignedInRequest
from accounts.models import User
from core import ratelimits
from core.forms import errors_on
from core.qr import qr_code
from courses.certificates.awards import DOWNLOAD_RATE, certificate_download, certificates_of, find_certificate
from courses.errors import CertificateNotFound
from courses.models import Certificate


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Certificate code"),
        max_length=40,
        help_text=_("Twelve letters and digits, such as 7KQ2-M9XD-4TBA."),
        widget=forms.TextInput({"autocomplete": "off", "autocapitalize": "characters", "dir": "ltr"}),
    )


@require_safe
@login_required
def mine(request: SignedInRequest) -> HttpResponse:
    return render(request, "certificates/list.html", {"certificates": certificates_of(request.user)})


@require_safe
def verify(request: HttpRequest) -> HttpResponse:
    form = CodeForm(request.GET if "code" in request.GET else None)
    if form.is_valid():
        with errors_on(form, CertificateNotFound):
            return redirect(find_certificate(form.cleaned_data["code"]))
    return render(request, "certificates/verify.html", {"form": form})


@require_safe
def certificate(request: HttpRequest, code: str) -> HttpResponse:
    found, user = find_certificate(code), request.user
    context = {
        "certificate": found,
        "qr": qr_code(found.verification_url),
        "is_insider": isinstance(user, User) and Certificate.objects.visible_to(user).filter(pk=found.pk).exists(),
    }
    return render(request, "certificates/certificate.html", context)


@require_safe
@login_required
def download(request: SignedInRequest, code: str) -> HttpResponse:
    ratelimits.enforce(request, "certificate", DOWNLOAD_RATE, f"user {request.user.pk}")
    return certificate_download(find_certificate(code, Certificate.objects.visible_to(request.user)))
