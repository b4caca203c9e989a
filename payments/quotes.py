"""What something costs one student today, and whether they can buy it."""

from dataclasses import dataclass, replace
from decimal import Decimal

from accounts.models import User
from courses.access.rules import access_to
from courses.errors import AlreadyEnrolled, CourseNotPublished
from courses.models import AccessPass, Course, Ground
from institutions.models import Institution
from payments import coupons
from payments.errors import AlreadyHasPass, CourseIsFree, DueSettled, NotOnSale, PaymentAlreadyPending
from payments.models import Coupon, Due, DueStatus, Kind, PassPlan, Payment

Item = Course | PassPlan | Due


@dataclass(frozen=True)
class Quote:
    item: Item
    kind: Kind
    title: str
    price: Decimal
    currency: str
    #: The price before the course's own discount, where it has one.
    full_price: Decimal | None = None
    access_days: int | None = None
    institution: Institution | None = None
    coupon: Coupon | None = None
    discount: Decimal = Decimal(0)

    @property
    def total(self) -> Decimal:
        return self.price - self.discount


def quote(student: User, item: Item, *, coupon_code: str = "", renewing: bool = False) -> Quote:
    """Price an item, or say why it cannot be bought. `renewing` lets a course be bought before access has ended."""
    if isinstance(item, Course):
        offer = _course_quote(student, item, renewing)
    elif isinstance(item, PassPlan):
        offer = _pass_quote(student, item)
    else:
        offer = _due_quote(item)
    if pending_payment(student, item):
        raise PaymentAlreadyPending
    if not coupon_code.strip():
        return offer
    coupon = coupons.usable_coupon(coupon_code, student, item)
    return replace(offer, coupon=coupon, discount=coupons.discount_on(offer.price, coupon))


def pending_payment(student: User, item: Item) -> Payment | None:
    waiting = Payment.objects.pending().filter(student=student)
    if isinstance(item, PassPlan):
        return waiting.filter(kind=Kind.PASS).first()
    return (waiting.filter(course=item) if isinstance(item, Course) else waiting.filter(due=item)).first()


def _course_quote(student: User, course: Course, renewing: bool) -> Quote:
    if not course.is_published:
        raise CourseNotPublished
    access = access_to(student, course)
    can_extend = access.ground == Ground.OWN and access.enrollment and access.enrollment.expires_at
    if access.is_entitled and not (renewing and can_extend):
        raise AlreadyEnrolled
    if course.is_free:
        raise CourseIsFree
    full_price = None if course.discount_price is None else course.price
    return Quote(
        course, Kind.COURSE, course.title, course.current_price, course.currency, full_price, course.access_days
    )


def _pass_quote(student: User, plan: PassPlan) -> Quote:
    if not plan.is_on_sale:
        raise NotOnSale
    if AccessPass.objects.live().filter(user=student, expires_at=None).exists():
        raise AlreadyHasPass
    return Quote(plan, Kind.PASS, plan.name, plan.price, plan.currency, access_days=plan.access_days)


def _due_quote(due: Due) -> Quote:
    if due.status != DueStatus.UNPAID:
        raise DueSettled
    return Quote(due, Kind.FEE, due.title, due.amount, due.currency, institution=due.institution)
