from django import forms
from django.utils.translation import gettext_lazy as _

from payments.checkout import Transfer


class TransferForm(forms.Form):
    payer_name = forms.CharField(
        label=_("Name on the account that paid"), max_length=255, widget=forms.TextInput({"autocomplete": "name"})
    )
    payer_phone = forms.CharField(
        label=_("Phone"), max_length=30, required=False, widget=forms.TelInput({"autocomplete": "tel"})
    )
    reference = forms.CharField(
        label=_("Transfer reference"), max_length=255, help_text=_("The number that your bank gave this transfer.")
    )
    proof = forms.FileField(
        label=_("Proof of payment"),
        required=False,
        help_text=_("A picture or PDF of up to 5 MB. Only you and our staff can see it."),
        widget=forms.FileInput({"accept": "image/png,image/jpeg,image/webp,application/pdf"}),
    )
    notes = forms.CharField(label=_("Notes"), max_length=2000, required=False, widget=forms.Textarea({"rows": 2}))

    def transfer(self) -> Transfer:
        return Transfer(**self.cleaned_data)
