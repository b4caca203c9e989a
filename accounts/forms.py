from typing import Any

from allauth.account.forms import LoginForm
from django import forms
from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from accounts.allauth_internals import EmailField, PasswordField, SetPasswordField
from accounts.credentials import passwords
from accounts.errors import BadCredentials, BadNewPassword, EmailNotVerified, NotAdmitted
from accounts.models import Gender, User
from accounts.permissions import ON_PAGES, admit
from core.edit_forms import EditForm


class NewPasswordField(SetPasswordField):
    """Runs Django's password validators, which only pages do."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        advice = _("At least {count} characters. A few unrelated words make a good one.")
        self.help_text = format_lazy(advice, count=settings.PASSWORD_MIN_LENGTH)

    def clean(self, value: str | None) -> str:
        if not (value or self.required):
            return ""
        password = super().clean(value)
        try:
            passwords.check_length(password)
        except BadNewPassword as refusal:
            raise ValidationError(refusal.message) from None
        return password


class LabelledForm(forms.Form):
    """Without the placeholders by which allauth's fields repeat their labels."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.widget.attrs.pop("placeholder", None)


class SignInForm(LabelledForm, LoginForm):
    needs_verification = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        attrs = {"autocomplete": "username", "autocapitalize": "none", "spellcheck": "false", "autofocus": True}
        self.fields["login"] = forms.CharField(
            label=_("Email, username or id"), max_length=255, widget=forms.TextInput(attrs)
        )
        self.fields["remember"].label = _("Keep me signed in")

    def clean(self) -> dict[str, Any]:
        try:
            cleaned = LoginForm.clean(self)
        except ValidationError:
            raise ValidationError(BadCredentials.default_message) from None
        if self.user:
            try:
                admit(self.user, ON_PAGES)
            except NotAdmitted as refusal:
                self.needs_verification = isinstance(refusal, EmailNotVerified)
                raise ValidationError(refusal.message) from None
        return cleaned


class AddressForm(LabelledForm):
    email = EmailField(max_length=255)


class SignUpForm(LabelledForm):
    name = forms.CharField(label=_("Full name"), max_length=100, widget=forms.TextInput({"autocomplete": "name"}))
    email = EmailField(max_length=255)
    password = NewPasswordField(label=_("Password"))


class ChoosePasswordForm(LabelledForm):
    password = NewPasswordField(label=_("New password"))


class PasswordTwiceForm(LabelledForm):
    """Asks twice, because someone with no email address cannot fix a typo with a reset link."""

    password = NewPasswordField(label=_("New password"))
    password_again = PasswordField(label=_("New password, again"), autocomplete="new-password")

    def clean_password_again(self) -> str:
        again = self.cleaned_data["password_again"]
        if self.cleaned_data.get("password", again) != again:
            raise ValidationError(_("The two new passwords are not the same."))
        return again


class ChangePasswordForm(PasswordTwiceForm):
    current_password = PasswordField(label=_("Current password"), autocomplete="current-password")
    field_order = ["current_password"]


class OtpField(forms.CharField):
    def __init__(self, **kwargs: Any) -> None:
        widget = forms.TextInput({"inputmode": "numeric", "autocomplete": "one-time-code", "dir": "ltr"})
        super().__init__(label=_("Code"), max_length=20, widget=widget, **kwargs)


class OtpForm(forms.Form):
    otp = OtpField(help_text=_("The 6 digits in your app, or one of your recovery codes."))

    def __init__(self, *args: Any, focus: bool = True, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["otp"].widget.attrs["autofocus"] = focus


class PasswordCheckForm(LabelledForm):
    """Asks for the password again, of someone who has one."""

    current_password = PasswordField(label=_("Your password"), autocomplete="current-password")

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["current_password"].help_text = ""
        if not user.has_usable_password():
            del self.fields["current_password"]


class TwoFactorSetupForm(PasswordCheckForm):
    otp = OtpField()
    field_order = ["otp"]


class ProfileForm(EditForm, forms.Form):
    name = User._meta.get_field("name").formfield(widget=forms.TextInput({"autocomplete": "name"}))
    phone = User._meta.get_field("phone").formfield(widget=forms.TextInput({"type": "tel", "autocomplete": "tel"}))
    date_of_birth = forms.DateField(
        label=_("Date of birth"), required=False, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d")
    )
    gender = forms.ChoiceField(label=_("Gender"), required=False, choices=[("", _("Not given")), *Gender.choices])
    address = User._meta.get_field("address").formfield(widget=forms.TextInput({"autocomplete": "street-address"}))
    bio = User._meta.get_field("bio").formfield(label=_("About you"), widget=forms.Textarea({"rows": 3}))


class PhotoForm(forms.Form):
    avatar = forms.FileField(
        label=_("Photo"),
        help_text=_("A JPEG, PNG, WebP or GIF picture."),
        widget=forms.FileInput({"accept": "image/jpeg,image/png,image/webp,image/gif"}),
    )
