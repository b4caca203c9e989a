from django.urls import path

from payments.views import checkout, history

urlpatterns = [
    path("checkout/<slug:slug>/", checkout.course_checkout, name="checkout"),
    path("checkout/pass/<uuid:plan_id>/", checkout.pass_checkout, name="checkout_pass"),
    path("checkout/fee/<uuid:due_id>/", checkout.due_checkout, name="checkout_due"),
    path("account/payments/", history.payments, name="payments"),
    path("account/payments/<uuid:payment_id>/", history.payment, name="payment"),
    path("account/payments/<uuid:payment_id>/receipt.pdf", history.receipt, name="payment_receipt"),
    path("account/payments/<uuid:payment_id>/proof", history.proof, name="payment_proof"),
    path("classes/fees/", history.fees, name="fees"),
]
