from typing import Any
from uuid import UUID

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.html import format_html
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from admissions import accepting, applications, public, recognising, waiting
from admissions.admin.forms import (
    AcceptForm,
    CorrectionForm,
    EnquiryForm,
    MoveForm,
    NoteForm,
    PublicFormForm,
    styled,
)
from admissions.models import DROPPED, UNDECIDED, Application, Document, PublicForm, Stage
from core.admin import actor_of
from core.admin.pages import admin_page, confirm_action, is_confirmed
from core.errors import Forbidden, NotFound
from core.files import serve_file
from core.forms import errors_on
from core.lookups import fetch
from core.mail import site_link
from institutions.admin.scope import InstitutionScopedAdmin, ScopedFilter, choices_for
from institutions.models import Batch, Duty, Institution, Membership
from institutions.permissions import institution_managed_by
from scheduling.views.batches import warn_of_clashes

TONES = {"enquiry": "warning", "offer": "info", "waiting": "primary", "accepted": "success", "declined": "danger"}
MOVES = {
    Stage.OFFER: _("Offer a seat"),
    Stage.WAITING: _("Put on the waiting list"),
    Stage.DECLINED: _("Decline"),
    Stage.WITHDRAWN: _("Mark as withdrawn"),
    Stage.ENQUIRY: _("Reopen"),
}
SHOWN_OR_SENT = ("GET", "HEAD", "POST")


@admin.register(Application)
class ApplicationAdmin(InstitutionScopedAdmin):
    duties = [Duty.STUDENTS]
    empty_hint = _("Applications from your public form arrive here. You can add an enquiry that you take by phone.")
    list_display = ["child", "state", "batch", "guardian", "reference", "institution", "created_at"]
    list_filter = ["status", ("batch", ScopedFilter), ("institution", ScopedFilter)]
    list_select_related = ["batch", "institution"]
    search_fields = ["search_text"]
    search_help_text = _("A child’s or guardian’s name, an address, a number or a reference")
    actions = ["decline_quietly"]

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("form/", self.public_form, "form", *SHOWN_OR_SENT),
            self.route("documents/<uuid:key>/", self.document, "document", "GET", "HEAD"),
            self.route("documents/<uuid:key>/remove/", self.remove_document, "remove_document", *SHOWN_OR_SENT),
            self.route("<uuid:key>/correct/", self.correct, "correct", *SHOWN_OR_SENT),
            self.route("<uuid:key>/accept/", self.accept, "accept", *SHOWN_OR_SENT),
            self.route("<uuid:key>/move/<slug:status>/", self.move, "move", *SHOWN_OR_SENT),
            *super().get_urls(),
        ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Application]:
        return super().get_queryset(request).prefetch_related("contacts")

    def get_ordering(self, request: HttpRequest) -> Any:
        is_waiting_list = request.GET.get("status__exact") == Stage.WAITING
        return ["waiting_since"] if is_waiting_list else super().get_ordering(request)

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[QuerySet[Any], bool]:
        return queryset.search(search_term), False

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        forms = PublicForm.objects.filter(institution__in=choices_for(request, Institution, self.duties))
        context = {
            "next_in_line": waiting.next_in_line(choices_for(request, Batch, self.duties)),
            "has_open_form": forms.filter(is_open=True).exists(),
            "stages": Stage.choices,
        }
        return super().changelist_view(request, context | (extra_context or {}))

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        institution = self._institution(request)
        form = styled(EnquiryForm(institution, *_posted(request)))
        if form.is_bound:
            form.hold_documents()
        if form.is_valid():
            with errors_on(form):
                added = applications.add_enquiry(
                    institution, form.child, form.guardians, form.documents, actor=actor_of(request)
                )
                return _done(request, added, _("The enquiry has been added."))
        return self._page(request, "details", _("Add an enquiry"), form=form, **self._chooser(request, institution))

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        application = self._application(request, object_id)
        form = styled(NoteForm(*_posted(request)))
        if form.is_bound:
            form.hold_documents()
        if form.is_valid():
            with errors_on(form):
                applications.add_note(application, form.cleaned_data["note"], form.documents, actor=actor_of(request))
                return _done(request, application, _("That has been added."))
        context: dict[str, Any] = {"is_dropped": application.status in DROPPED}
        if application.status in DROPPED:
            context["moves"] = {Stage.ENQUIRY: MOVES[Stage.ENQUIRY]}
        elif application.status in UNDECIDED:
            moves = MOVES | {application.status: _("Change the batch")}
            context |= {
                "moves": {status: label for status, label in moves.items() if status != Stage.ENQUIRY},
                "namesakes": recognising.namesakes(application),
                "repeats": recognising.repeats(application),
                "known": [each for one in application.contacts.all() for each in recognising.known_guardians(one)],
                "place": waiting.place_of(application) if application.status == Stage.WAITING else None,
            }
        steps = application.steps.select_related("actor", "batch").prefetch_related("letters__contact")
        return self._page(request, "application", application.name, application, form=form, steps=steps, **context)

    def correct(self, request: HttpRequest, key: UUID) -> HttpResponse:
        application = self._application(request, key)
        form = styled(CorrectionForm(application, *_posted(request)))
        if form.is_valid():
            with errors_on(form):
                applications.correct(application, form.child, form.guardians, actor=actor_of(request))
                return _done(request, application, _("The details have been saved."))
        return self._page(request, "details", _("Correct the details"), application, form=form)

    def move(self, request: HttpRequest, key: UUID, status: str) -> HttpResponse:
        application = self._application(request, key)
        if status not in MOVES:
            raise NotFound
        form = styled(MoveForm(application, stage := Stage(status), *_posted(request)))
        if form.is_valid():
            with errors_on(form):
                applications.move(application, stage, **form.cleaned_data, actor=actor_of(request))
                return _done(request, application, f"{application}: {stage.label}")
        return self._page(request, "step", MOVES[stage], application, form=form)

    def accept(self, request: HttpRequest, key: UUID) -> HttpResponse:
        application = self._application(request, key)
        if application.status == Stage.ACCEPTED:
            messages.warning(
                request, _("%(name)s had already been accepted. Nothing was changed.") % {"name": application}
            )
            return redirect(application)
        form = styled(AcceptForm(application, *_posted(request)))
        if form.is_valid():
            with errors_on(form):
                student = accepting.accept(
                    application, form.decision, seen=form.cleaned_data["seen"], actor=actor_of(request)
                )
                if application.batch:
                    warn_of_clashes(request, application.batch, student.user)
                _warn_of_split_family(request, student)
                return _done(request, application, _("%(name)s is now a student.") % {"name": student.person})
        return self._page(request, "step", _("Accept as a student"), application, form=form, is_accepting=True)

    def public_form(self, request: HttpRequest) -> HttpResponse:
        institution = self._institution(request)
        form = styled(PublicFormForm(*_posted(request), instance=public.form_of(institution)))
        if form.is_valid():
            with errors_on(form):
                saved = public.update_form(institution, form.changes, actor=actor_of(request))
                messages.success(request, _("The form is open.") if saved.is_open else _("The form is closed."))
                return redirect(request.get_full_path())
        return self._page(
            request,
            "public_form",
            _("Public form"),
            form=form,
            form_address=site_link(reverse("admission_apply", args=[institution.slug])),
            batches_address=site_link(reverse("admission_batches", args=[institution.slug])),
            listed=public.listed_batches(institution),
            **self._chooser(request, institution),
        )

    def document(self, request: HttpRequest, key: UUID) -> HttpResponseBase:
        document = self._document(request, key)
        return serve_file(request, document.file.name, filename=document.filename)

    def remove_document(self, request: HttpRequest, key: UUID) -> HttpResponse:
        document = self._document(request, key)
        application = self._application(request, document.application_id)
        if request.method == "POST":
            applications.remove_document(document, actor=actor_of(request))
            return _done(request, application, _("The document has been deleted."))
        return self._page(request, "step", _("Delete the document"), application, document=document)

    @admin.action(description=_("Decline without telling the family"))
    def decline_quietly(self, request: HttpRequest, rows: QuerySet[Application]) -> HttpResponse | None:
        if not is_confirmed(request):
            return confirm_action(self, request, rows, _("Decline"), _("Nobody is told. You can then delete them."))
        self.apply_to_each(
            request,
            rows,
            lambda row: applications.move(row, Stage.DECLINED, actor=actor_of(request)),
            str(_("Declined: %(count)d.")),
        )
        return None

    def remove(self, request: HttpRequest, row: Application) -> None:
        applications.delete_application(row, actor=actor_of(request))

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> tuple[Any, ...]:
        gone = _("%(name)s: the application goes for good, with its documents and notes.")
        return [gone % {"name": each} for each in objs], {_("applications"): len(objs)}, set(), []

    def log_deletions(self, request: HttpRequest, queryset: Any) -> list[Any]:
        # Admin's own log would keep the child's name. The audit log has the deletion.
        return []

    @admin.display(description=_("child"), ordering="search_text")
    def child(self, application: Application) -> str:
        return application.name

    @display(description=_("status"), ordering="status", label=TONES)
    def state(self, application: Application) -> tuple[str, str]:
        return application.status, application.get_status_display()

    @admin.display(description=_("guardian"))
    def guardian(self, application: Application) -> str:
        return next((f"{each} · {each.phone or each.email}" for each in application.contacts.all()), "–")

    def _application(self, request: HttpRequest, key: Any) -> Application:
        if not self.allows(request):
            raise Forbidden
        return fetch(self.get_queryset(request), pk=key)

    def _document(self, request: HttpRequest, key: UUID) -> Document:
        return fetch(Document.objects.filter(application__in=self.get_queryset(request)), pk=key)

    def _institution(self, request: HttpRequest) -> Institution:
        return institution_managed_by(actor_of(request), request.GET.get("institution"), *self.duties)

    def _chooser(self, request: HttpRequest, institution: Institution) -> dict[str, Any]:
        return {"institution": institution, "institutions": choices_for(request, Institution, self.duties)}

    def _page(
        self, request: HttpRequest, name: str, title: Any, application: Application | None = None, **context: Any
    ) -> HttpResponse:
        return admin_page(self, request, f"admin/admissions/{name}.html", title, application=application, **context)


def _posted(request: HttpRequest) -> tuple[Any, ...]:
    return (request.POST, request.FILES) if request.method == "POST" else ()


def _warn_of_split_family(request: HttpRequest, student: Membership) -> None:
    if siblings := recognising.siblings_in_other_families(student):
        news = _("Someone else pays for %(names)s, so this child is a separate family.")
        address = reverse("admin:institutions_studentmembership_payer", args=[student.pk])
        warning = format_html(
            '{} <a class="staff-link" href="{}?{}">{}</a>',
            news % {"names": ", ".join(map(str, siblings))},
            address,
            urlencode({"q": siblings[0].name}),
            _("Choose who pays"),
        )
        messages.warning(request, warning)


def _done(request: HttpRequest, application: Application, news: Any) -> HttpResponse:
    messages.success(request, news)
    return redirect(application)
