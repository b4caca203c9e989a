"""Reviewing payments. A platform admin sees all of them, and an institution's admin its fees alone."""

from typing import Literal, TypedDict, cast

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.request import Request

from core.chunks import in_chunks
from core.lookups import fetch
from institutions.permissions import require_any_admin
from lms.api import fields
from lms.api.learning.envelope import RawView
from lms.api.streaming import whole_list
from lms.api.views import operation
from lms.api.wire import absolute, iso, page_of
from payments import review
from payments.errors import AlreadyDecided, NotRefundable, PaymentNotFound
from payments.models import Payment, PaymentStatus

Status = Literal["pending", "paid", "rejected", "refunded"]


class PaymentStudent(TypedDict):
    id: str
    name: str
    email: str | None


class ReviewedPayment(TypedDict):
    id: int
    kind: str
    title: str
    courseId: str | None
    organizationId: str | None
    student: PaymentStudent
    amount: str
    currency: str
    coupon: str | None
    method: str
    payerName: str
    payerPhone: str
    reference: str
    isReferenceReused: bool
    notes: str
    proofUrl: str | None
    status: Status
    reason: str | None
    receiptNumber: str | None
    submittedAt: str
    paidAt: str | None
    refundedAt: str | None


class PaymentReply(TypedDict):
    payment: ReviewedPayment


class PaymentListReply(TypedDict):
    payments: list[ReviewedPayment]
    total: int


class PaymentListQuery(serializers.Serializer):
    status = fields.Choice(PaymentStatus.values, required=False)
    page = serializers.IntegerField(min_value=1, required=False)
    limit = serializers.IntegerField(min_value=1, max_value=100, required=False)


class RejectionBody(serializers.Serializer):
    reason = fields.Text(max_length=500)


class RefundBody(serializers.Serializer):
    reason = fields.OptionalText(max_length=500)


class PaymentReviewView(RawView):
    section = "Payments"
    permit = require_any_admin

    def payments(self) -> QuerySet[Payment]:
        return Payment.objects.managed_by(self.user).with_reuse().select_related("student", "institution")

    def payment(self, payment_id: str) -> Payment:
        return fetch(self.payments(), PaymentNotFound, pk=payment_id)


class PaymentListView(PaymentReviewView):
    @operation("List payments, oldest first", query=PaymentListQuery)
    def get(self, request: Request, query: dict) -> PaymentListReply:
        """The list is complete unless `page` or `limit` is sent."""
        rows = self.payments().order_by("created_at", "pk")
        if "status" in query:
            rows = rows.filter(status=query["status"])
        if "page" in query or "limit" in query:
            page = page_of(rows, query.get("page", 1), query.get("limit", 20))
            return {"payments": [_shown(payment) for payment in page.rows], "total": page.total}
        return whole_list(in_chunks(rows), _shown, lambda shown, total: PaymentListReply(payments=shown, total=total))


class ApprovePaymentView(PaymentReviewView):
    @operation("Approve a payment", raises=[PaymentNotFound, AlreadyDecided])
    def post(self, request: Request, payment_id: str) -> PaymentReply:
        return {"payment": _shown(review.approve_payment(self.payment(payment_id), actor=self.user))}


class RejectPaymentView(PaymentReviewView):
    @operation("Reject a payment", body=RejectionBody, raises=[PaymentNotFound, AlreadyDecided])
    def post(self, request: Request, payment_id: str, body: dict) -> PaymentReply:
        return {"payment": _shown(review.reject_payment(self.payment(payment_id), body["reason"], actor=self.user))}


class RefundPaymentView(PaymentReviewView):
    @operation("Refund a payment", body=RefundBody, raises=[PaymentNotFound, NotRefundable])
    def post(self, request: Request, payment_id: str, body: dict) -> PaymentReply:
        refunded = review.refund_payment(self.payment(payment_id), body.get("reason") or "", actor=self.user)
        return {"payment": _shown(refunded)}


def _shown(payment: Payment) -> ReviewedPayment:
    student = payment.student
    return {
        "id": payment.pk,
        "kind": payment.kind,
        "title": payment.title,
        "courseId": str(payment.course_id) if payment.course_id else None,
        "organizationId": str(payment.institution_id) if payment.institution_id else None,
        "student": {"id": str(student.uuid), "name": student.name, "email": student.email},
        "amount": f"{payment.amount:.2f}",
        "currency": payment.currency,
        "coupon": payment.coupon_code or None,
        "method": payment.method,
        "payerName": payment.payer_name,
        "payerPhone": payment.payer_phone,
        "reference": payment.reference,
        "isReferenceReused": payment.is_reference_reused,
        "notes": payment.notes,
        "proofUrl": absolute(payment.proof_url),
        "status": cast(Status, payment.status),
        "reason": payment.reason or None,
        "receiptNumber": payment.receipt_number or None,
        "submittedAt": iso(payment.created_at),
        "paidAt": iso(payment.paid_at),
        "refundedAt": iso(payment.refunded_at),
    }
