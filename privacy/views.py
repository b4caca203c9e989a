"""The page on which a person takes their data, or asks for it to be erased."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import FileResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from accounts.credentials import passwords
from accounts.forms import PasswordCheckForm
from accounts.middleware import SignedInRequest
from core import ratelimits
from core.forms import errors_on
from privacy import erasure
from privacy.archive import build_archive

RATE = "10/h"


@never_cache
@login_required
@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
def my_data(request: SignedInRequest) -> HttpResponseBase:
    user, action = request.user, request.POST.get("action", "")
    if action == "withdraw":
        for waiting in user.erasure_requests.pending():
            erasure.withdraw(waiting, actor=user)
            messages.success(request, _("Your request is withdrawn."))
        return redirect("account_data")
    forms = {
        name: PasswordCheckForm(request.POST if action == name else None, user=user, auto_id=f"{name}_%s")
        for name in ("download", "erase")
    }
    if action in forms and forms[action].is_valid():
        ratelimits.enforce(request, "my-data", RATE, f"user {user.pk}")
        with errors_on(forms[action]):
            passwords.confirm(user, forms[action].cleaned_data.get("current_password", ""))
            if action == "download":
                name = f"my-data-{timezone.localdate()}.zip"
                return FileResponse(build_archive(user), as_attachment=True, filename=name)
            erasure.ask(user, actor=user)
            return redirect("account_data")
    return render(request, "account/my_data.html", {**forms, "latest": user.erasure_requests.first()})
