"""Pages to join an institution or answer its link, and to set up a ward's account with temporary credentials."""

from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_POST

from accounts import limits
from accounts.allauth_internals import perform_login
from accounts.authentication import sign_ins
from accounts.errors import NotAdmitted
from accounts.middleware import SignedInRequest
from accounts.permissions import admit
from accounts.registration import suggest_username
from core import ratelimits
from core.errors import Conflict
from core.forms import errors_on
from institutions.errors import NoInstitution
from institutions.forms import JoinForm, TemporaryCredentialsForm, UsernameForm
from institutions.members import links
from institutions.students import credentials, rosters, wards
from institutions.students.credentials import BadTemporaryCredentials

#: Where the session keeps which credentials were shown, and when. It signs nobody in.
PROVED = "temporary_credentials"
form_page = require_http_methods(["GET", "HEAD", "POST"])


@never_cache
@login_required
@form_page
def join(request: SignedInRequest) -> HttpResponse:
    user = request.user
    form = JoinForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        ratelimits.enforce(request, "join-institution", limits.GUESS, f"user {user.pk}")
        with errors_on(form, NoInstitution, NotAdmitted):
            record = rosters.claim(user, form.cleaned_data["enrollment_id"])
            messages.success(request, _("You have joined %(institution)s.") % {"institution": record.institution})
            if record.batch and not record.batch.seats.open().filter(student=user).exists():
                warning = _("There was no seat for you in %(batch)s. Ask your institution about it.")
                messages.warning(request, warning % {"batch": record.batch})
            return redirect(settings.LOGIN_REDIRECT_URL)
    open_to = rosters.institutions_open_to(user)
    joined = [institution for institution in open_to if rosters.has_joined(user, institution)]
    waiting = [institution for institution in open_to if institution not in joined]
    asking = list(user.memberships.awaiting_answer().select_related("institution").order_by("created_at"))
    joined = [institution for institution in joined if all(each.institution != institution for each in asking)]
    context = {"form": form, "joined": joined, "waiting": waiting, "asking": asking}
    return render(request, "institutions/join.html", context)


@login_required
@require_POST
def answer_link(request: SignedInRequest, pk: UUID, *, is_yes: bool) -> HttpResponse:
    membership = get_object_or_404(request.user.memberships, pk=pk)
    names = {"institution": membership.institution}
    try:
        if not is_yes:
            links.decline(membership, actor=request.user)
            messages.success(request, _("You have left %(institution)s.") % names)
        elif membership.has_declined:
            messages.error(request, _("You have left %(institution)s. To come back, enter your id.") % names)
        else:
            links.accept(membership, actor=request.user)
            messages.success(request, _("You have joined %(institution)s.") % names)
            return redirect(settings.LOGIN_REDIRECT_URL)
    except Conflict as refusal:
        messages.error(request, refusal.message)
    return redirect("join_institution")


@never_cache
@sensitive_post_parameters()
@form_page
def first_sign_in(request: HttpRequest) -> HttpResponse:
    given = request.POST if request.method == "POST" else None
    form = TemporaryCredentialsForm(given, initial={"code": request.GET.get("code", "")})
    if form.is_valid():
        with errors_on(form, BadTemporaryCredentials, NotAdmitted):
            admit(credentials.check(request, **form.cleaned_data))
            request.session.cycle_key()
            request.session[PROVED] = signing.dumps(credentials.code_digest(form.cleaned_data["code"]), salt=PROVED)
            return redirect("choose_username")
    return render(request, "institutions/first_sign_in.html", {"form": form})


@never_cache
@sensitive_post_parameters()
@form_page
def choose_username(request: HttpRequest) -> HttpResponse:
    try:
        proved = signing.loads(request.session.get(PROVED, ""), salt=PROVED, max_age=sign_ins.TEMPORARY_LIFETIME)
        ward = credentials.find(proved).user
    except (signing.BadSignature, BadTemporaryCredentials):
        return redirect("first_sign_in")
    chosen = ward.chosen_username or suggest_username(ward.name)
    form = UsernameForm(request.POST if request.method == "POST" else None, initial={"username": chosen})
    if form.is_valid():
        ratelimits.enforce(request, "choose-username", limits.GUESS, f"user {ward.pk}")
        with errors_on(form, BadTemporaryCredentials, NotAdmitted):
            wards.replace_credentials(
                ward, proved, username=form.cleaned_data["username"], password=form.cleaned_data["password"]
            )
            del request.session[PROVED]
            messages.success(request, _("From now on, sign in as %(username)s.") % {"username": ward.username})
            return perform_login(request, ward)
    return render(request, "institutions/choose_username.html", {"form": form, "ward": ward})
