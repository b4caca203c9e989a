from django import forms
from django.utils.translation import gettext_lazy as _

from families import phone_entry

AS_TYPED = {"spellcheck": "false", "dir": "ltr", "autofocus": True}


class ContactForm(forms.Form):
    email = forms.CharField(
        label=_("Email or phone number"),
        max_length=255,
        widget=forms.TextInput({"autocomplete": "username", "autocapitalize": "none", **AS_TYPED}),
    )

    def clean_email(self) -> str:
        typed = self.cleaned_data["email"]
        if "@" in typed:
            return forms.EmailField().clean(typed)
        if not phone_entry.readings_of(typed):
            raise forms.ValidationError(_("Enter an email address, or a phone number with + and its country code."))
        return typed


class TextCodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code"),
        max_length=20,
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric", **AS_TYPED}),
    )

    def clean_code(self) -> str:
        """A phone's keyboard may type the digits of its own script."""
        return "".join(str(int(each)) for each in self.cleaned_data["code"] if each.isdecimal())


class SlipForm(forms.Form):
    code = forms.CharField(
        label=_("Code on the slip"),
        max_length=40,
        widget=forms.TextInput({"autocomplete": "off", "autocapitalize": "characters", **AS_TYPED}),
    )
