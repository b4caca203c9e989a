"""The base of every admin page. Admin never saves a row itself: it calls the operation, as pages and the API do."""

from collections.abc import Callable, Container, Iterable
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.db.models import DateTimeField, Model, QuerySet
from django.forms import ModelForm
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import URLPattern, path, reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_http_methods
from django_stubs_ext import StrOrPromise
from unfold.admin import ModelAdmin

from core.admin.changelist import AlphabeticalChangeList
from core.admin.links import link_column
from core.admin.moments import zoned_columns
from core.edit_forms import EditForm
from core.errors import DomainError, Forbidden
from core.forms import show_error
from core.locks import lock_name
from core.searching import searchable, words_of
from core.text import matching


def actor_of(request: HttpRequest) -> Any:
    """The signed-in user of a view that only signed-in users reach."""
    return request.user


def _replaced(names: Iterable[Any], columns: dict[str, Any], unless: Container[str] = ()) -> list[Any]:
    return [columns.get(name, name) if isinstance(name, str) and name not in unless else name for name in names]


class OperationAdmin(ModelAdmin):
    """Open to platform admins. Subclasses give `create`, `update` and `remove`, or refuse the permission."""

    list_per_page = 50
    show_full_result_count = False
    search_help_text = gettext_lazy("Search this list")
    warn_unsaved_form = True
    change_form_outer_before_template = "admin/heading.html"
    #: What an empty list says: where its rows come from, or what to do next.
    empty_hint: StrOrPromise = ""

    def allows(self, request: HttpRequest) -> bool:
        return getattr(request.user, "is_platform_admin", False)

    def create(self, request: HttpRequest, values: dict[str, Any]) -> Model:
        raise NotImplementedError

    def update(self, request: HttpRequest, row: Any, values: dict[str, Any]) -> None:
        """`values` holds the changed fields only. `row` has been reloaded, so it has none of them yet."""
        raise NotImplementedError

    def remove(self, request: HttpRequest, row: Any) -> None:
        raise NotImplementedError

    def route(self, pattern: str, view: Callable[..., HttpResponseBase], name: str, *methods: str) -> URLPattern:
        """A page or action. Unless `methods` say otherwise it takes only POST, so no link can set it off."""

        def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
            if not self.allows(request):
                raise Forbidden
            return view(request, **kwargs)

        checked: Any = require_http_methods(methods or ["POST"])(guarded)
        full_name = f"{self.opts.app_label}_{self.opts.model_name}_{name}"
        return path(pattern, self.admin_site.admin_view(checked), name=full_name)

    def apply_to_each(self, request: HttpRequest, rows: Iterable[Any], act: Callable[[Any], Any], done: str) -> None:
        """Run an operation on each selected row and report each refusal. `done` may hold `%(count)d`."""
        count = 0
        for row in rows:
            try:
                with transaction.atomic():
                    act(row)
                count += 1
            except DomainError as error:
                messages.error(request, f"{row}: {error.message}")
        if count:
            messages.success(request, done % {"count": count})

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.allows(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.allows(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.allows(request)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.allows(request)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.allows(request)

    def get_view_on_site_url(self, obj: Any = None) -> str | None:
        if self.view_on_site is True:
            return obj.get_absolute_url() if hasattr(obj, "get_absolute_url") else None
        return super().get_view_on_site_url(obj)

    def save_model(self, request: HttpRequest, obj: Model, form: ModelForm, change: bool) -> None:
        if change:
            obj.refresh_from_db()
            self.update(request, obj, {name: form.cleaned_data[name] for name in form.changed_data})
        else:
            # Admin goes on to use `obj`, so it has to become the row that the operation made.
            vars(obj).update(vars(self.create(request, dict(form.cleaned_data))))

    def save_related(self, request: HttpRequest, form: ModelForm, formsets: Any, change: bool) -> None:
        for formset in formsets:
            self.save_formset(request, form, formset, change=change)

    def delete_model(self, request: HttpRequest, obj: Model) -> None:
        self.remove(request, obj)

    def delete_queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> None:
        with transaction.atomic():
            for row in queryset:
                self.remove(request, row)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> tuple[Any, ...]:
        # The operation decides which related rows may be deleted, not the admin permissions of each related model.
        listed, counts, _permissions, protected = super().get_deleted_objects(objs, request)
        return listed, counts, set(), protected

    def get_list_display(self, request: HttpRequest) -> Any:
        return _replaced(super().get_list_display(request), zoned_columns(self.model))

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], **kwargs: Any) -> Any:
        page = context["adminform"]
        columns = zoned_columns(self.model) | self._links(request, page.form.instance, page.readonly_fields)
        page.readonly_fields = _replaced(page.readonly_fields, columns)
        page.fieldsets = [
            (title, {**options, "fields": _replaced(options["fields"], columns, unless=page.form.fields)})
            for title, options in page.fieldsets
        ]
        return super().render_change_form(request, context, **kwargs)

    def address_of(self, request: HttpRequest, row: Any, related: Model) -> str:
        """Where a row's read-only relation leads, if anywhere."""
        opts, site = related._meta, self.admin_site
        if site.is_registered(opts.model) and site.get_model_admin(opts.model).has_view_permission(request, related):
            return reverse(f"admin:{opts.app_label}_{opts.model_name}_change", args=[related.pk])
        return ""

    def _links(self, request: HttpRequest, row: Model, names: Container[Any]) -> dict[str, Any]:
        return {
            field.name: link_column(field, related, self.address_of(request, row, related))
            for field in self.opts.fields
            if field.is_relation and field.name in names and (related := getattr(row, field.name, None))
        }

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field = super().formfield_for_dbfield(db_field, request, **kwargs)
        if field and isinstance(db_field, DateTimeField):
            zone = _("In %(zone)s.") % {"zone": timezone.get_current_timezone_name()}
            field.help_text = f"{zone} {field.help_text}".strip()
        return field

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        rows = super().get_changelist_instance(request)
        if not rows.query and not rows.get_filters_params():
            # Without a full count, Unfold would offer "Show all" on a list that already does.
            rows.full_result_count = rows.result_count
        return rows

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> Any:
        return AlphabeticalChangeList

    def get_search_fields(self, request: HttpRequest) -> Any:
        return [searchable(field) for field in super().get_search_fields(request)]

    def get_search_results(self, request: HttpRequest, queryset: QuerySet[Any], search_term: str) -> tuple[Any, bool]:
        fields = self.get_search_fields(request)
        if len(fields) == 1 and fields[0].endswith("search_text"):
            return queryset.filter(matching(search_term, fields[0])), False
        return super().get_search_results(request, queryset, " ".join(words_of(search_term)))

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.method != "POST":
            return super().changeform_view(request, *args, **kwargs)
        try:
            with transaction.atomic():
                # Two people who save one page at the same moment must each be compared with what the other saved.
                lock_name(request.path)
                return super().changeform_view(request, *args, **kwargs)
        except DomainError as error:
            # The transaction has rolled back. A second pass shows the form again, as typed, with the refusal on it.
            vars(request)["refusal"] = error
            for upload in request.FILES.values():
                upload.seek(0)  # type: ignore[union-attr]
            return super().changeform_view(request, *args, **kwargs)

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, obj, change=change, **kwargs)
        if obj is not None:
            form = type(form)(form.__name__, (EditForm, form), {})
        if "refusal" not in vars(request):
            return form
        refusal = vars(request)["refusal"]

        class RefusedForm(form):
            def full_clean(self) -> None:
                super().full_clean()
                show_error(self, refusal)

        return RefusedForm

    def delete_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self._reporting_refusals(super().delete_view, request, *args, **kwargs)

    def response_action(self, request: HttpRequest, queryset: QuerySet[Any]) -> HttpResponse:
        return self._reporting_refusals(super().response_action, request, queryset)

    def _reporting_refusals(self, view: Any, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            return view(request, *args, **kwargs)
        except DomainError as error:
            messages.error(request, error.message)
            return redirect(request.get_full_path())


class ReadOnlyMixin:
    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
