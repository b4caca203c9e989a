from payments.models.banks import BankAccount, ReceiptSeries, Statement, StatementLine
from payments.models.fees import BatchFee, Due, DueStatus, Schedule
from payments.models.offers import Coupon, CouponScope, PassPlan
from payments.models.payments import Kind, Method, Payment, PaymentStatus, PendingPayment, reference_key

__all__ = [
    "BankAccount",
    "BatchFee",
    "Coupon",
    "CouponScope",
    "Due",
    "DueStatus",
    "Kind",
    "Method",
    "PassPlan",
    "Payment",
    "PaymentStatus",
    "PendingPayment",
    "ReceiptSeries",
    "Schedule",
    "Statement",
    "StatementLine",
    "reference_key",
]
