"""Making a payment: a transfer that awaits review, a coupon that covers it all, or cash at the desk."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.core.files import File
from django.core.files.base import ContentFile
from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from core.actors import SYSTEM
from core.errors import Invalid, TooLarge
from core.files import IMAGE_MAX_BYTES, check_size, clean_image, delete_on_commit
from core.locks import lock
from core.lookups import validate
from core.models import AuditAction
from core.text import one_line
from courses.models import Course
from payments import coupons, mails, review
from payments.models import Due, Method, PassPlan, Payment
from payments.permissions import require_payer, require_treasurer
from payments.quotes import Item, Quote, quote

PROOF_LONGEST_SIDE = 2400


@dataclass(frozen=True)
class Transfer:
    """What the payer says about the money they sent."""

    payer_name: str = ""
    payer_phone: str = ""
    reference: str = ""
    notes: str = ""
    proof: File | None = None


def submit_payment(
    item: Item, transfer: Transfer, *, actor: User, coupon_code: str = "", renewing: bool = False
) -> Payment:
    """Pay for a course, a pass plan or a due, at the server's price. With nothing left to pay, it is paid at once."""
    student = item.student if isinstance(item, Due) else actor
    if isinstance(item, Due):
        require_payer(actor, item)
    with _stored(transfer.proof) as proof, transaction.atomic():
        offer = _locked_quote(student, item, coupon_code, renewing)
        if not offer.total:
            delete_on_commit(proof)
            payment = _create(offer, student, Transfer(), method=Method.COUPON, payer=actor, actor=actor)
            return review.settle(payment, actor=SYSTEM)
        if not transfer.payer_name.strip():
            raise Invalid(_("Enter the name on the account that paid."), "payer_name")
        if not transfer.reference.strip():
            raise Invalid(_("Enter the reference that your bank gave the transfer."), "reference")
        payment = _create(offer, student, transfer, method=Method.BANK_TRANSFER, payer=actor, actor=actor, proof=proof)
        mails.tell_office(payment)
        return payment


@transaction.atomic
def record_cash(student: User, item: Item, *, actor: User, coupon_code: str = "", notes: str = "") -> Payment:
    require_treasurer(actor, item.institution if isinstance(item, Due) else None)
    if isinstance(item, Due) and item.student != student:
        raise Invalid(_("This fee is owed by another student."), "student")
    offer = _locked_quote(student, item, coupon_code, renewing=True)
    details = Transfer(payer_name=student.name, notes=notes)
    return review.settle(_create(offer, student, details, method=Method.CASH, payer=student, actor=actor), actor=actor)


def _locked_quote(student: User, item: Item, coupon_code: str, renewing: bool) -> Quote:
    # Whatever changes a student's payments or dues locks the student first.
    lock(student)
    if isinstance(item, Due):
        lock(item)
    offer = quote(student, item, coupon_code=coupon_code, renewing=renewing)
    if offer.coupon:
        coupons.claim_use(offer.coupon, student)
    return offer


def _create(
    offer: Quote,
    student: User,
    transfer: Transfer,
    *,
    method: Method,
    payer: User,
    actor: User,
    proof: str = "",
) -> Payment:
    payment = Payment(
        kind=offer.kind,
        title=offer.title,
        course=offer.item if isinstance(offer.item, Course) else None,
        plan=offer.item if isinstance(offer.item, PassPlan) else None,
        due=offer.item if isinstance(offer.item, Due) else None,
        institution=offer.institution,
        student=student,
        payer=payer,
        price=offer.price,
        amount=offer.total,
        currency=offer.currency,
        coupon=offer.coupon,
        coupon_code=offer.coupon.code if offer.coupon else "",
        access_days=offer.access_days,
        method=method,
        payer_name=one_line(transfer.payer_name),
        payer_phone=one_line(transfer.payer_phone),
        reference=one_line(transfer.reference),
        notes=transfer.notes.strip(),
        proof=proof,
    )
    validate(payment)
    payment.save()
    review.record(payment, AuditAction.PAYMENT_SUBMITTED, "was submitted", actor=actor)
    return payment


@contextmanager
def _stored(upload: File | None) -> Iterator[str]:
    """Store the proof first, so that no lock is held during the copy. It is deleted if the payment fails."""
    proof = Payment().proof
    if upload:
        cleaned = _clean_proof(upload)
        proof.save(cleaned.name or "proof", cleaned, save=False)
    try:
        yield proof.name or ""
    except BaseException:
        proof.delete(save=False)
        raise


def _clean_proof(upload: File) -> File:
    check_size(upload, IMAGE_MAX_BYTES, "proof")
    upload.seek(0)
    if (data := upload.read()).lstrip().startswith(b"%PDF-"):
        return ContentFile(data, name="proof.pdf")
    try:
        return clean_image(upload, longest_side=PROOF_LONGEST_SIDE, field="proof")
    except TooLarge:
        raise
    except Invalid:
        raise Invalid(_("That is not a PDF or a JPEG, PNG or WebP picture, or it is damaged."), "proof") from None
