"""Reading payments. They are made at checkout, and decided in the review queue."""

from typing import Any, Literal, TypedDict
from uuid import UUID

from django.db.models import Count, Sum
from rest_framework.request import Request
from rest_framework.serializers import Serializer

from accounts.errors import UserNotFound
from accounts.models import User
from core.lookups import fetch
from institutions.errors import BatchNotFound
from institutions.models import Batch, Membership
from institutions.permissions import require_any_admin
from lms.api import fields
from lms.api.school.envelope import (
    ForInstitution,
    Paged,
    PageQuery,
    SchoolView,
    Success,
    matching,
    paged,
    success,
)
from lms.api.school.shapes import BatchName, Contact, batch_name, contact
from lms.api.school.values import Span, created_within
from lms.api.views import operation
from lms.api.wire import iso, number
from payments.models import Payment, PaymentStatus
from payments.models.payments import PaymentQuerySet

StatusWord = Literal["PENDING", "SUCCESS", "FAILED"]
STATUS_WORDS: dict[str, StatusWord] = {
    PaymentStatus.PENDING: "PENDING",
    PaymentStatus.PAID: "SUCCESS",
    PaymentStatus.REJECTED: "FAILED",
    PaymentStatus.REFUNDED: "FAILED",
}
STATUSES = {word: [status for status in STATUS_WORDS if STATUS_WORDS[status] == word] for word in STATUS_WORDS.values()}
FILTERS = ["status__in", "due__fee__batch", "student__uuid"]


class OwnPaymentFilters(Span, PageQuery):
    status = fields.Choice(STATUSES, source="status__in", required=False)


class Whose(Serializer):
    batchId = fields.Id(source="due__fee__batch", required=False)
    studentId = fields.Id(source="student__uuid", required=False)


class PaymentFilters(OwnPaymentFilters, Whose, ForInstitution):
    pass


class TotalsFilters(Span, Whose, ForInstitution):
    pass


class Paid(TypedDict):
    _id: UUID
    student: Contact
    batch: BatchName | None
    description: str
    amount: float
    currency: str
    status: StatusWord
    method: str
    reference: str
    receiptNumber: str | None
    reason: str | None
    paidAt: str | None
    refundedAt: str | None
    createdAt: str


class Totals(TypedDict):
    total: int
    byStatus: dict[str, int]
    collected: dict[str, float]


class PaymentBase(SchoolView):
    section = "Payments"

    def handled(self, query: dict[str, Any]) -> PaymentQuerySet:
        rows = Payment.objects.managed_by(self.user)
        return rows.filter(institution=self.acting_for(query)) if "institution" in query else rows

    def asked(self, rows: PaymentQuerySet, query: dict[str, Any]) -> Any:
        return matching(rows.filter(**created_within(self.user, query)), query, *FILTERS)

    def listing(self, rows: PaymentQuerySet, query: dict[str, Any]) -> Paged[Paid]:
        rows = self.asked(rows, query).select_related("student", "due__fee__batch")
        return paged(rows.order_by("-created_at", "-pk"), query, _paid)


class PaymentsView(PaymentBase):
    @operation("List payments", query=PaymentFilters, permit=require_any_admin)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[Paid]:
        """An institution's admin sees its fees alone. A refunded payment is FAILED, with `refundedAt`."""
        return self.listing(self.handled(query), query)


class OwnView(PaymentBase):
    @operation("List what the caller paid, or had paid for them", query=OwnPaymentFilters)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[Paid]:
        return self.listing(Payment.objects.history_of(self.user), query)


class BatchView(PaymentBase):
    @operation("List the payments of a batch's fees", query=OwnPaymentFilters, permit=require_any_admin)
    def get(self, request: Request, batch_id: str, query: dict[str, Any]) -> Paged[Paid]:
        """Those of a deleted batch too."""
        batch = fetch(Batch.objects.filter(institution__in=self.managed(query)), BatchNotFound, pk=batch_id)
        return self.listing(self.handled(query).filter(due__fee__batch=batch), query)


class StudentView(PaymentBase):
    @operation("List a student's payments", query=OwnPaymentFilters, permit=require_any_admin)
    def get(self, request: Request, student_id: str, query: dict[str, Any]) -> Paged[Paid]:
        """Those of a student who has left too."""
        known = Membership.objects.filter(institution__in=self.managed(query)).values("user")
        people = User.objects.all() if self.user.is_platform_admin else User.objects.filter(pk__in=known)
        return self.listing(self.handled(query).filter(student=fetch(people, UserNotFound, uuid=student_id)), query)


class TotalsView(PaymentBase):
    @operation("Count and total payments", query=TotalsFilters, permit=require_any_admin)
    def get(self, request: Request, query: dict[str, Any]) -> Success[Totals]:
        """`collected` sums the successful ones, for each currency."""
        rows = self.asked(self.handled(query), query).order_by()
        counts = dict(rows.values_list("status").annotate(Count("pk")))
        sums = rows.paid().values_list("currency").annotate(Sum("amount"))
        totals: Totals = {
            "total": sum(counts.values()),
            "byStatus": {word: sum(counts.get(each, 0) for each in statuses) for word, statuses in STATUSES.items()},
            "collected": {currency: number(amount) for currency, amount in sums},
        }
        return success(totals)


class PaymentView(PaymentBase):
    @operation("Get a payment")
    def get(self, request: Request, payment_id: str) -> Success[Paid]:
        """For its student, its payer, and the admins who handle it."""
        return success(_paid(fetch(Payment.objects.visible_to(self.user), uuid=payment_id)))


def _paid(payment: Payment) -> Paid:
    return {
        "_id": payment.uuid,
        "student": contact(payment.student),
        "batch": batch_name(payment.due.fee.batch) if payment.due else None,
        "description": payment.title,
        "amount": number(payment.amount),
        "currency": payment.currency,
        "status": STATUS_WORDS[payment.status],
        "method": payment.method.upper(),
        "reference": payment.reference,
        "receiptNumber": payment.receipt_number or None,
        "reason": payment.reason or None,
        "paidAt": iso(payment.paid_at),
        "refundedAt": iso(payment.refunded_at),
        "createdAt": iso(payment.created_at),
    }
