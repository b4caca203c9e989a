"""Five months of sales, a queue to review, and the batches' fees."""

import io
from datetime import timedelta
from decimal import Decimal

from django.core.files.base import ContentFile
from django.utils import timezone
from PIL import Image, ImageDraw, ImageFont

from accounts.models import User
from core.pdf import FONTS
from courses.models import Course
from lms.management.demo.cast import Cast
from lms.management.demo.families import WARD
from payments import banks, fees, offers, review
from payments.checkout import Transfer, record_cash, submit_payment
from payments.models import Coupon, Due, PassPlan, Payment, Schedule
from payments.quotes import Item, quote

MECHANICS, MUSIC, SPANISH = "mechanics-motion-and-forces", "reading-music", "spanish-for-the-first-week"
SQL, STATISTICS = "sql-for-everyday-questions", "statistics-you-can-trust"
#: Days ago, which customer, the course, and a coupon.
SALES = [
    (148, 1, MUSIC, ""),
    (121, 2, SPANISH, ""),
    (114, 3, SQL, ""),
    (92, 0, SPANISH, ""),
    (85, 4, MECHANICS, "WELCOME20"),
    (63, 1, SQL, "WELCOME20"),
    (55, 2, MECHANICS, ""),
    (37, 3, MUSIC, ""),
    (33, 4, SPANISH, ""),
    (26, 0, SQL, "WELCOME20"),
    (9, 1, MECHANICS, ""),
]


def seed(cast: Cast) -> None:
    for institution, number in ((None, "0000 1111 2222"), (cast.home, "0000 3333 4444")):
        if not banks.bank_details(institution).is_filled_in:
            details = {"bank_name": "Example Bank", "account_title": "Example Academy", "account_number": number}
            banks.set_bank_details(institution, details, actor=cast.admin)
    offers.create_offer(Coupon, {"code": "WELCOME20", "percent_off": 20, "max_uses": 50}, actor=cast.admin)
    offers.create_offer(PassPlan, {"name": "Monthly pass", "price": Decimal(25), "access_days": 30}, actor=cast.admin)
    yearly = {"name": "Yearly pass", "price": Decimal(190), "access_days": 365}
    _sales(cast, offers.create_offer(PassPlan, yearly, actor=cast.admin))
    _fees(cast)


def _sales(cast: Cast, yearly: PassPlan) -> None:
    courses, admin = Course.objects.in_bulk(field_name="slug"), cast.admin
    lena, mateo, nadia, otto, paola = cast.customers[:5]
    for days_ago, customer, slug, coupon in SALES:
        payment = _transfer(cast.customers[customer], courses[slug], days_ago, coupon=coupon)
        _backdate(review.approve_payment(payment, actor=admin), days_ago)
    refunded = review.approve_payment(_transfer(lena, courses[MUSIC], 7), actor=admin)
    _backdate(refunded, 7)
    review.refund_payment(refunded, "Bought by mistake.", actor=admin)
    rejected = _transfer(lena, courses[MECHANICS], 5)
    review.reject_payment(rejected, "No transfer with this reference has reached our account.", actor=admin)
    review.approve_payment(_transfer(paola, yearly, 1), actor=admin)
    record_cash(nadia, courses[STATISTICS], actor=admin, notes="Paid at the front desk.")
    _transfer(lena, courses[STATISTICS], 2, with_proof=True)
    _transfer(otto, courses[SPANISH], 1, reference=rejected.reference)
    _transfer(mateo, yearly, 0, with_proof=True)


def _fees(cast: Cast) -> None:
    tuition = {"name": "Tuition", "amount": Decimal(40), "schedule": Schedule.MONTHLY}
    today = cast.home.today()
    last_month = today.replace(day=1) - timedelta(days=10)
    for batch in cast.home.batches.existing():
        fee = fees.create_fee(batch, {**tuition, "first_due_on": last_month.replace(day=28)}, actor=cast.admin)
        fees.raise_dues(fee, last_month)
    # One student is left owing last month's.
    for due in Due.objects.filter(due_on__lt=today.replace(day=1)).exclude(student=cast.students[-1]):
        _backdate(record_cash(due.student, due, actor=cast.admin), (today - last_month).days)
    # The printed student and guardian each have a fee to pay.
    left_to_pay = [cast.students[0], User.objects.get(username=WARD)]
    this_month = Due.objects.filter(due_on__gte=today.replace(day=1)).exclude(student__in=left_to_pay)
    for place, due in enumerate(this_month.order_by("student", "title")):
        if place == 0:
            fees.waive_due(due, "Scholarship.", actor=cast.admin)
        elif place == 1:
            _transfer(due.student, due, 0, with_proof=True)
        elif place % 3:
            record_cash(due.student, due, actor=cast.admin)


def _transfer(
    payer: User, item: Item, days_ago: int, *, coupon: str = "", reference: str = "", with_proof: bool = False
) -> Payment:
    reference = reference or f"EX-{480113 + 137 * Payment.objects.count()}"
    offer = quote(payer, item, coupon_code=coupon)
    proof = _slip(payer.name, f"{offer.currency} {offer.total:.2f}", reference) if with_proof else None
    payment = submit_payment(
        item, Transfer(payer.name, "555 0100", reference, proof=proof), actor=payer, coupon_code=coupon
    )
    Payment.objects.filter(pk=payment.pk).update(created_at=timezone.now() - timedelta(days=days_ago))
    return payment


def _backdate(payment: Payment, days: int) -> None:
    then = timezone.now() - timedelta(days=days)
    Payment.objects.filter(pk=payment.pk).update(created_at=then, paid_at=then)
    payment.student.enrollments.filter(course=payment.course).update(created_at=then)


def _slip(name: str, amount: str, reference: str) -> ContentFile:
    picture = Image.new("RGB", (640, 340), "#eef3f8")
    lines = f"Example Bank: transfer sent\n\nFrom: {name}\nAmount: {amount}\nReference: {reference}"
    font = ImageFont.truetype(FONTS / "NotoSans-Regular.ttf", 30)
    ImageDraw.Draw(picture).multiline_text((40, 40), lines, fill="#1d3557", font=font, spacing=18)
    encoded = io.BytesIO()
    picture.save(encoded, "PNG")
    return ContentFile(encoded.getvalue(), name="slip.png")
