"""Paying for a course by bank transfer."""

from typing import Any, TypedDict

from django.db.models import QuerySet
from rest_framework.request import Request

from accounts.models import User
from courses.errors import AlreadyEnrolled, CourseNotFound
from lms.api import fields
from lms.api.content import published_course
from lms.api.mobile.enrollments import CourseChoice
from lms.api.mobile.envelope import MobileView, Paged, PageQuery, Reply, moment, ok, paged, two_places
from lms.api.views import operation
from payments.banks import bank_details
from payments.checkout import Transfer, submit_payment
from payments.errors import PaymentAlreadyPending
from payments.models import Payment


class Purchase(TypedDict):
    id: str | None
    title: str
    slug: str | None


class PaymentRow(TypedDict):
    id: int
    course: Purchase
    gateway: str
    amount: str
    currency: str
    status: str
    reason: str | None
    submitted_at: str | None
    paid_at: str | None


class Submitted(TypedDict):
    payment: PaymentRow


class BankDetails(TypedDict):
    bank_name: str
    account_title: str
    account_number: str
    whatsapp: str


class TransferBody(CourseChoice):
    payer_name = fields.Text(max_length=255)
    payer_phone = fields.Text(max_length=30)
    transfer_reference = fields.Text(source="reference", max_length=255)
    transfer_notes = fields.OptionalText(source="notes", max_length=2000)


class PaymentsView(MobileView):
    section = "Payments"

    @operation("List my payments", query=PageQuery)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[PaymentRow]:
        """Newest first. For a pass, a fee or a deleted course, `course` has only its `title`."""
        return paged(payments_of(self.user), query, payment_row)


class TransferView(MobileView):
    section = "Payments"

    @operation(
        "Report a bank transfer",
        body=TransferBody,
        status=201,
        raises=[CourseNotFound, AlreadyEnrolled, PaymentAlreadyPending],
    )
    def post(self, request: Request, body: dict[str, Any]) -> Reply[Submitted]:
        """The amount is the course's price today. The course opens when staff approve the payment."""
        course = published_course(pk=body.pop("course"))
        return ok({"payment": payment_row(submit_payment(course, Transfer(**body), actor=self.user))})


class BankDetailsView(MobileView):
    section = "Payments"

    @operation("Read the account to pay into")
    def get(self, request: Request) -> Reply[BankDetails]:
        bank = bank_details()
        return ok(
            {
                "bank_name": bank.bank_name,
                "account_title": bank.account_title,
                "account_number": bank.account_number,
                "whatsapp": bank.whatsapp,
            }
        )


def payments_of(user: User) -> QuerySet[Payment]:
    return Payment.objects.history_of(user).select_related("course").defer("course__long_description")


def payment_row(payment: Payment) -> PaymentRow:
    course = payment.course
    purchase: Purchase = {"id": None, "title": payment.title, "slug": None}
    return {
        "id": payment.pk,
        "course": {"id": str(course.pk), "title": course.title, "slug": course.slug} if course else purchase,
        "gateway": payment.method,
        "amount": two_places(payment.amount),
        "currency": payment.currency,
        "status": payment.status,
        "reason": payment.reason or None,
        "submitted_at": moment(payment.created_at),
        "paid_at": moment(payment.paid_at),
    }
