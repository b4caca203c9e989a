"""The caller's certificates, and verifying anyone's."""

from typing import Any, Literal, TypedDict

from django.http import HttpResponse
from rest_framework.request import Request

from core.errors import Conflict
from core.mail import site_link
from courses.certificates.awards import DOWNLOAD_RATE, certificate_download, certificates_of, find_certificate
from courses.errors import CertificateRevoked
from courses.models import Certificate
from lms.api.contract import Wire
from lms.api.mobile.envelope import MobileView, Paged, PageQuery, Reply, moment, ok, paged
from lms.api.views import operation


class Verified(TypedDict):
    code: str
    status: Literal["valid", "revoked"]
    name: str
    course_title: str
    issuer: str
    completed_on: str
    revoked_at: str | None
    verification_url: str


class OwnCertificate(Verified):
    id: str
    course_id: str | None
    revoke_reason: str | None
    pdf_url: str | None


class CertificatesView(MobileView):
    section = "Certificates"

    @operation("List my certificates", query=PageQuery)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[OwnCertificate]:
        """`course_id` is null once the course has been deleted, and `pdf_url` while the certificate is revoked."""
        return paged(certificates_of(self.user), query, _own)


class CertificateView(MobileView):
    section = "Certificates"

    @operation("Verify a certificate", public=True)
    def get(self, request: Request, code: str) -> Reply[Verified]:
        return ok(_verified(find_certificate(code)))


class CertificateFileView(MobileView):
    section = "Certificates"

    @operation(
        "Download my certificate",
        media="application/pdf",
        rate=DOWNLOAD_RATE,
        raises=[Conflict],
        wording={CertificateRevoked: Wire(code="CERTIFICATE_REVOKED")},
    )
    def get(self, request: Request, code: str) -> HttpResponse:
        return certificate_download(find_certificate(code, Certificate.objects.visible_to(self.user)))


def _verified(certificate: Certificate) -> Verified:
    return {
        "code": certificate.code,
        "status": "valid" if certificate.is_valid else "revoked",
        "name": certificate.name,
        "course_title": certificate.course_title,
        "issuer": certificate.issuer,
        "completed_on": certificate.completed_on.isoformat(),
        "revoked_at": moment(certificate.revoked_at),
        "verification_url": certificate.verification_url,
    }


def _own(certificate: Certificate) -> OwnCertificate:
    return {
        "id": str(certificate.pk),
        **_verified(certificate),
        "course_id": str(certificate.course_id) if certificate.course_id else None,
        "revoke_reason": certificate.revoke_reason or None,
        "pdf_url": site_link(f"/api/v1/certificates/{certificate.code}/pdf") if certificate.is_valid else None,
    }
