"""The pages behind a profile's buttons. Each is one form, which calls one operation and returns to the profile."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db import transaction
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.formats import date_format
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.views import View
from django_stubs_ext import StrOrPromise
from unfold import widgets

from core.admin import actor_of
from core.admin.pages import admin_page
from core.errors import Conflict, NotFound, TooManyRequests
from core.forms import errors_on
from core.sorting import alphabetical
from core.templatetags.lectern import money
from core.text import matching
from institutions import seats
from institutions.admin.seats import with_room
from institutions.admin.wards import text
from institutions.errors import NotYours
from institutions.members import invitations
from institutions.models import Batch, StudentStatus
from institutions.students import slips, status, wards
from payments.checkout import record_cash
from scheduling.views.batches import warn_of_clashes
from students import families, photos
from students.admin.forms import date_field
from students.permissions import Right
from students.profiles import Profile, find_profile

MATCHES_SHOWN = 10
EFFECTS = {
    StudentStatus.ENROLLED: _("They have the courses. Someone who comes back after leaving needs a seat again."),
    StudentStatus.ON_LEAVE: _("They keep their seats, courses and fees. Registers show that they are away."),
    StudentStatus.SUSPENDED: _("The courses close and their family gets no news. They keep their seats and fees."),
    StudentStatus.WITHDRAWN: _("Their seats end, later fees stop and the courses close. History and debts stay."),
    StudentStatus.TRANSFERRED: _("They have left for another school. The rest is as for Withdrawn."),
    StudentStatus.GRADUATED: _("They have finished. The rest is as for Withdrawn."),
}


def explained(label: StrOrPromise, explanation: StrOrPromise) -> str:
    return format_html("<strong><bdi>{}</bdi></strong> <span>{}</span>", label, explanation)


def radios() -> forms.RadioSelect:
    return forms.RadioSelect({"class": "staff-options"})


class StatusForm(forms.Form):
    status = forms.TypedChoiceField(
        label=_("New status"),
        choices=lambda: [(each.value, explained(each.label, effect)) for each, effect in EFFECTS.items()],
        coerce=StudentStatus,
        widget=radios(),
    )
    day = date_field(_("From"), help_text=_("Leave it empty for today. It cannot be a later day."))
    note = text(_("Note"), max_length=300, required=False, help_text=_("It is shown to those who can read notes."))


class ActionPage(View):
    #: The `StudentAdmin`.
    page: Any = None
    right = Right.EDIT
    title: StrOrPromise
    button: StrOrPromise = _("Save")
    template = "admin/students/action.html"

    def dispatch(self, request: HttpRequest, *args: Any, student_id: UUID, **kwargs: Any) -> HttpResponseBase:
        self.actor = actor_of(request)
        self.profile: Profile = find_profile(self.actor, student_id, in_office=True)
        self.profile.require(self.right)
        self.student = self.profile.student
        return super().dispatch(request)

    def get(self, request: HttpRequest) -> HttpResponse:
        return self.show(self.get_form())

    def post(self, request: HttpRequest) -> HttpResponse:
        if (form := self.get_form(request.POST, request.FILES)).is_valid():
            with errors_on(form, NotFound, NotYours, TooManyRequests):
                return self.act(form.cleaned_data)
        return self.show(form)

    def get_form(self, *data: Any) -> forms.Form:
        raise NotImplementedError

    def act(self, values: dict[str, Any]) -> HttpResponse:
        raise NotImplementedError

    def explanation(self) -> StrOrPromise:
        return ""

    def show(self, form: forms.Form) -> HttpResponse:
        context = {"profile": self.profile, "form": form, "button": self.button, "explanation": self.explanation()}
        return admin_page(self.page, self.request, self.template, self.title, **context)

    def done(self, news: StrOrPromise) -> HttpResponse:
        messages.success(self.request, str(news))
        return redirect(self.profile.address)


def form_of(data: tuple[Any, ...], **fields: forms.Field) -> forms.Form:
    form = forms.Form(*data)
    form.fields.update(fields)
    return form


class StatusPage(ActionPage):
    title = button = _("Change status")

    def get_form(self, *data: Any) -> forms.Form:
        return StatusForm(*data)

    def explanation(self) -> StrOrPromise:
        return _("Their status now: %(status)s.") % {"status": self.student.status.label}

    def act(self, values: dict[str, Any]) -> HttpResponse:
        if values["status"] == self.student.status:
            raise Conflict(_("That is their status already."), "status")
        status.set_status(self.student, actor=self.actor, **values)
        return self.done(_("Their status is now: %(status)s.") % {"status": self.student.status.label})


class PhotoPage(ActionPage):
    title = _("Photo")
    template = "admin/students/photo.html"

    def get_form(self, *data: Any) -> forms.Form:
        photo = forms.FileField(
            label=_("New photo"),
            required="remove" not in self.request.POST,
            widget=widgets.UnfoldAdminFileFieldWidget({"accept": "image/*"}),
            help_text=_("A JPEG, PNG, WebP or GIF of up to 5 MB. Only the office and their teachers see it."),
        )
        return form_of(data, photo=photo)

    def act(self, values: dict[str, Any]) -> HttpResponse:
        upload = None if "remove" in self.request.POST else values["photo"]
        photos.set_photo(self.student, upload, actor=self.actor)
        return self.done(_("The photo is saved.") if upload else _("The photo is removed."))


class SeatsPage(ActionPage):
    right = Right.SEAT
    title = _("Seat or move")

    def get_form(self, *data: Any) -> forms.Form:
        held = [batch.pk for batch in self.profile.batches]
        batches: Any = self.student.institution.batches.existing()
        shared: dict[str, Any] = {"required": False, "widget": widgets.UnfoldAdminSelectWidget}
        offered = batches.filter(is_active=True).exclude(pk__in=held).with_seats_taken()
        join: Any = forms.ModelChoiceField(offered, label=_("Join"), empty_label=_("No new batch"), **shared)
        join.label_from_instance = with_room
        leave = forms.ModelChoiceField(
            batches.filter(pk__in=held), label=_("Leave"), empty_label=_("Keep their batches"), **shared
        )
        # From an old page, a batch that they have left since is refused, and does not turn a move into a second seat.
        return form_of(data, join=join, **({"leave": leave} if held or self.request.POST.get("leave") else {}))

    def explanation(self) -> StrOrPromise:
        if not self.profile.batches:
            return _("They are in no batch. The seat starts today.")
        return _("To move them, choose both. The change is from today, and their attendance is kept.")

    def act(self, values: dict[str, Any]) -> HttpResponse:
        user, join, leave = self.student.user, values["join"], values.get("leave")
        if join and leave:
            seats.move_seat(user, leave, join, actor=self.actor)
            self._warn_of_same_roll_number(join)
        elif join:
            seats.take_seat(join, user, actor=self.actor)
        elif leave:
            seats.leave_seat(leave, user, actor=self.actor)
            return self.done(_("They have left %(batch)s.") % {"batch": leave})
        else:
            raise Conflict(_("Choose a batch to join or to leave."))
        warn_of_clashes(self.request, join, only=user)
        return self.done(_("They are now in %(batch)s.") % {"batch": join})

    def _warn_of_same_roll_number(self, batch: Batch) -> None:
        """Only after a move: a club draws on several classes, so its roll numbers repeat."""
        number, seated = self.student.roll_number, batch.seats.open().exclude(student=self.student.user_id)
        classmates = self.student.institution.memberships.filter(user__in=seated.values("student"))
        if number and (other := classmates.filter(roll_number=number).first()):
            news = _("%(name)s has roll number %(number)s in %(batch)s too. Give this student another.")
            messages.warning(self.request, news % {"name": other.person, "number": number, "batch": batch})


class PayerPage(ActionPage):
    right = Right.CHOOSE_PAYER
    title = _("Choose who pays")
    template = "admin/students/payer.html"

    def get_form(self, *data: Any) -> forms.Form:
        links = self.student.institution.guardianships.current().select_related("ward", "guardian")
        offered, query = Q(ward=self.student.user_id), self.request.GET.get("q", "").strip()
        if query and Right.EDIT in self.profile.rights:
            payers = links.filter(matching(query, "ward__search_text"), is_payer=True).exclude(offered)
            offered |= Q(pk__in=list(payers.order_by("created_at").values_list("pk", flat=True)[:MATCHES_SHOWN]))
        rows = links.filter(offered).order_by(alphabetical("ward__name"), "created_at")
        payer: Any = forms.ModelChoiceField(rows, label=_("Who pays"), widget=radios())
        payer.label_from_instance = self._describe
        return form_of(data, payer=payer)

    def _describe(self, link: Any) -> str:
        contact = ", ".join(filter(None, [link.get_relation_display(), link.phone, link.guardian.email]))
        if link.ward_id != self.student.user_id:
            news = _("%(contact)s. Pays for %(child)s, and becomes this student's guardian too.")
            return explained(link.name, news % {"contact": contact, "child": link.ward})
        return explained(link.name, _("%(contact)s. Pays now.") % {"contact": contact} if link.is_payer else contact)

    def explanation(self) -> StrOrPromise:
        return _("A family is the students who have the same payer. Another payer puts this student in their family.")

    def act(self, values: dict[str, Any]) -> HttpResponse:
        families.choose_payer(self.student, values["payer"], actor=self.actor)
        return self.done(_("%(name)s now pays the fees.") % {"name": values["payer"]})


class SignInPage(ActionPage):
    title = _("Give a sign-in")
    button = _("Continue")
    OWN = "own"

    def get_form(self, *data: Any) -> forms.Form:
        ways = []
        how: StrOrPromise
        if self.student.is_accepted and (address := self.student.user.email):
            how = _("An invitation, or a link to choose a password, goes to %(address)s.") % {"address": address}
            ways.append((self.OWN, explained(_("Mail the student"), how)))
        for link in self.profile.guardians:
            names = {"name": link.name, "address": link.guardian.email or link.phone}
            if link.guardian.email or link.number:
                how = _("A temporary code and password go to %(address)s. Earlier ones stop working.") % names
                ways.append((f"send:{link.pk}", explained(_("Send the student's sign-in to %(name)s") % names, how)))
            if link.number and not link.guardian.email:
                how = _("It opens their own family page, once. Their earlier slip stops working.")
                ways.append((f"slip:{link.pk}", explained(_("Print a slip for %(name)s") % names, how)))
        return form_of(data, way=forms.ChoiceField(label=_("How"), choices=ways, widget=radios()))

    def explanation(self) -> StrOrPromise:
        if self.student.person.email or self.profile.guardians:
            return _("A student needs no sign-in to be on registers and bills. They need one to take courses.")
        return _("There is nowhere to send one. First give the student an email address or a guardian.")

    def act(self, values: dict[str, Any]) -> HttpResponse:
        way, _colon, link_id = values["way"].partition(":")
        link: Any = next((each for each in self.profile.guardians if str(each.pk) == link_id), None)
        if way == "slip":
            return render(self.request, "family/slips.html", {"slips": [slips.issue_slip(link, actor=self.actor)]})
        if way == self.OWN:
            invitations.resend_credentials(self.student, actor=self.actor)
        else:
            wards.send_credentials(link, actor=self.actor)
        return self.done(_("It is queued. Sent shows what becomes of it."))


class PaymentPage(ActionPage):
    right = Right.MONEY
    title = _("Take a payment")
    button = _("Record as paid in cash")

    def get_form(self, *data: Any) -> forms.Form:
        unpaid: Any = self.student.user.dues.filter(institution=self.student.institution_id).unpaid()
        dues: Any = forms.ModelMultipleChoiceField(
            unpaid.with_review().filter(is_under_review=False).order_by("due_on", alphabetical("title")),
            label=_("Paid for"),
            widget=forms.CheckboxSelectMultiple({"class": "staff-options"}),
            error_messages={"invalid_choice": _("One of those is settled or under review now. Nothing was recorded.")},
        )
        dues.label_from_instance = lambda due: explained(
            money(due.amount, due.currency),
            _("%(title)s, due %(day)s") % {"title": due.title, "day": date_format(due.due_on, "j M Y")},
        )
        return form_of(data, dues=dues)

    def explanation(self) -> StrOrPromise:
        return _("Tick what was paid in full. Each gets a numbered receipt. A fee that is under review is not listed.")

    def act(self, values: dict[str, Any]) -> HttpResponse:
        with transaction.atomic():
            paid = [record_cash(self.student.user, due, actor=self.actor) for due in values["dues"]]
        receipts = ", ".join(payment.receipt_number for payment in paid)
        return self.done(_("Recorded, with these receipts: %(receipts)s.") % {"receipts": receipts})


PAGES: dict[str, type[ActionPage]] = {
    "status": StatusPage,
    "photo": PhotoPage,
    "seats": SeatsPage,
    "payer": PayerPage,
    "sign-in": SignInPage,
    "payment": PaymentPage,
}
