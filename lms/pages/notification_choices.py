"""The page on which a person picks their channels and language."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from accounts.middleware import SignedInRequest
from accounts.models import User
from core.edit_forms import EditForm
from core.languages import installed_languages
from institutions.models import Guardianship
from institutions.notification_settings import policy_for
from notifications import choices
from notifications.channels import whatsapp
from notifications.models import Channel, OptOut, Topic

GUARDIANS_ONLY = [Topic.ABSENCES, Topic.SUMMARY]


class ChoicesForm(EditForm, forms.Form):
    """It offers only the channels that could reach this person, and leaves their others as they are."""

    def __init__(self, user: User, data: Any, *, is_guardian: bool, has_number: bool) -> None:
        self.stored = choices.channels_of(user, policy_for(user))
        possible = {
            Channel.EMAIL: user.email,
            Channel.PUSH: True,
            Channel.WHATSAPP: has_number and whatsapp.is_configured(),
            Channel.SMS: has_number,
        }
        self.offered = [channel for channel in Channel if possible[channel]]
        ticked = {topic: [each for each in channels if each in self.offered] for topic, channels in self.stored.items()}
        super().__init__(data, initial={**ticked, "language": user.language})
        for topic in Topic:
            if is_guardian or topic not in GUARDIANS_ONLY:
                self.fields[topic.value] = forms.MultipleChoiceField(
                    label=topic.label,
                    choices=[(channel.value, channel.label) for channel in self.offered],
                    required=False,
                    widget=forms.CheckboxSelectMultiple,
                )
        if len(languages := installed_languages()) > 1:
            self.fields["language"] = forms.ChoiceField(
                label=_("Language"), choices=[("", _("My school's")), *languages], required=False
            )

    def channels(self) -> dict[str, list[str]]:
        return {
            topic: [*ticked, *(each for each in self.stored[topic] if each not in self.offered)]
            for topic, ticked in self.changes.items()
            if topic in Topic.values
        }


@require_http_methods(["GET", "HEAD", "POST"])
@login_required
def notification_choices(request: SignedInRequest) -> HttpResponse:
    user, data = request.user, request.POST if request.method == "POST" else None
    links = list(Guardianship.objects.held_by(user))
    numbers = sorted({link.number for link in links if link.number})
    form = ChoicesForm(user, data, is_guardian=bool(links), has_number=bool(numbers))
    if form.is_valid():
        with transaction.atomic():
            choices.choose_channels(user, form.channels())
            if "language" in form.changes:
                choices.choose_language(user, form.changes["language"])
        messages.success(request, _("Your choices are saved."))
        return redirect("notification_choices")
    context = {"form": form, "numbers": numbers, "has_stopped": OptOut.objects.filter(number__in=numbers).exists()}
    return render(request, "inbox/choices.html", context)
