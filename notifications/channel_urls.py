from django.urls import path

from notifications import push_views, webhooks

urlpatterns = [
    path("service-worker.js", push_views.service_worker, name="service_worker"),
    path("account/push/", push_views.state, name="push_state"),
    path("account/push/on/", push_views.turn_on, name="push_on"),
    path("account/push/off/", push_views.turn_off, name="push_off"),
    path("webhooks/twilio/report/<uuid:delivery_id>", webhooks.twilio_report, name="twilio_report"),
    path("webhooks/twilio/reply", webhooks.twilio_reply, name="twilio_reply"),
    path("webhooks/sms/report", webhooks.gateway_report, name="gateway_report"),
    path("webhooks/sms/reply", webhooks.gateway_reply, name="gateway_reply"),
]
