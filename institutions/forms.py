from django import forms
from django.utils.translation import gettext_lazy as _

from accounts.allauth_internals import PasswordField
from accounts.forms import LabelledForm, PasswordTwiceForm

AS_TYPED = {"autocapitalize": "none", "spellcheck": "false", "autocomplete": "off", "dir": "ltr"}


class JoinForm(forms.Form):
    enrollment_id = forms.CharField(
        label=_("Enrolment id"),
        help_text=_("It may be called your student, roll or admission number."),
        max_length=100,
        widget=forms.TextInput(AS_TYPED),
    )


class TemporaryCredentialsForm(LabelledForm):
    code = forms.CharField(label=_("Temporary code"), max_length=255, widget=forms.TextInput(AS_TYPED))
    password = PasswordField(label=_("Temporary password"), autocomplete="one-time-code")


class UsernameForm(PasswordTwiceForm):
    username = forms.CharField(
        label=_("Username"),
        help_text=_("Letters and digits, with dots, hyphens or underscores if you like."),
        max_length=50,
        widget=forms.TextInput({**AS_TYPED, "autocomplete": "username"}),
    )
    field_order = ["username"]
