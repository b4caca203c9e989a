from django.urls import path
from django.views.generic import TemplateView

from accounts.middleware import open_during_password_change as always_open
from accounts.middleware import open_during_two_factor_setup
from accounts.views import devices, entrance, passwords, profile, two_factor
from core.idempotency import always_kept

forgot_password = always_kept(passwords.ForgotPasswordView.as_view())
reset_sent = TemplateView.as_view(template_name="account/reset_sent.html")

urlpatterns = [
    path("sign-in", entrance.SignInView.as_view(), name="account_login"),
    path("sign-in/code", always_open(two_factor.ask_for_code), name="account_two_factor_code"),
    path("sign-up", entrance.SignUpView.as_view(), name="account_signup"),
    path("sign-out", always_open(entrance.SignOutView.as_view()), name="account_logout"),
    path("account/", profile.profile, name="account_profile"),
    path("account/photo/", profile.photo, name="account_photo"),
    path("account/check-mail/", entrance.check_mail, name="account_check_mail"),
    path("account/resend/", open_during_two_factor_setup(entrance.resend), name="account_resend"),
    path("account/forgot/", always_open(forgot_password), name="account_reset_password"),
    path("account/forgot/sent/", always_open(reset_sent), name="account_reset_password_done"),
    path("account/reset", always_open(passwords.reset), name="account_reset"),
    path("account/password/", always_open(passwords.change), name="account_change_password"),
    path("account/two-factor/", open_during_two_factor_setup(two_factor.settings), name="account_two_factor"),
    path("account/devices/", devices.devices, name="account_devices"),
    path("account/devices/sign-out/", devices.sign_out_all, name="account_sign_out_all"),
    path("account/devices/<uuid:sign_in_id>/sign-out/", devices.sign_out_one, name="account_sign_out_device"),
]
