from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from accounts.middleware import SignedInRequest
from institutions.members import cards


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def card(request: SignedInRequest) -> HttpResponse:
    """A card for each of a person's institutions. A POST issues their id, if they have none yet."""
    user = request.user
    held = list(cards.cards_of(user))
    if request.method == "POST" and held:
        cards.issue_card_id(held[0], actor=user)
        return redirect("account_card")
    enrollment_ids = dict(user.student_records.values_list("institution", "enrollment_id"))
    shown = [(membership, enrollment_ids.get(membership.institution_id)) for membership in held]
    return render(request, "institutions/card.html", {"cards": shown})
