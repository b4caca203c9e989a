"""The base of admin pages that an institution's admins share with platform admins."""

from collections.abc import Sequence
from typing import Any

from django.contrib import admin
from django.db.models import ForeignKey, Model, Q, QuerySet
from django.http import HttpRequest
from django.urls import reverse

from accounts.models import User
from core.admin import OperationAdmin, actor_of
from core.exports import EVERYTHING
from institutions.models import Batch, Duty, Institution, MemberRole, Membership
from institutions.permissions import is_admin_somewhere, managed_ids


def choices_for(request: HttpRequest, model: type[Model], duties: Sequence[Duty] = ()) -> QuerySet[Any]:
    """The rows of a model that this admin may pick or filter by. Other models are shared, as far as visible."""
    actor = actor_of(request)
    if model is Institution:
        return Institution.objects.managed_by(actor, *duties)
    if model is Batch:
        return Batch.objects.managed_by(actor, *duties)
    if model is User and not actor.is_platform_admin:
        members = Membership.objects.current().filter(institution__in=managed_ids(request, *duties))
        # A duty gives no list of the staff.
        members = members.filter(Q(institution__in=managed_ids(request)) | Q(role=MemberRole.STUDENT))
        return User.objects.existing().filter(pk__in=members.values("user"))
    if admin.site.is_registered(model) and isinstance(
        page := admin.site.get_model_admin(model), InstitutionScopedAdmin
    ):
        return page.get_queryset(request)
    rows = model._default_manager.all()
    return rows.visible_to(actor) if hasattr(rows, "visible_to") else rows


class ScopedFilter(admin.RelatedFieldListFilter):
    """Use as `("batch", ScopedFilter)`: Django's own filter would list every institution's rows."""

    def field_choices(self, field: Any, request: HttpRequest, model_admin: Any) -> list[tuple[Any, Any]]:
        return [(row.pk, str(row)) for row in choices_for(request, field.related_model, model_admin.duties)]


class InstitutionScopedAdmin(OperationAdmin):
    """Lists, look-ups, history, actions and choices hold only rows of the institutions that the user manages."""

    #: The path from this model to its institution.
    institution_path = "institution"
    #: Any of these opens the page. With none, it is for admins alone.
    duties: Sequence[Duty] = ()

    def allows(self, request: HttpRequest) -> bool:
        return is_admin_somewhere(request, *self.duties)

    def scope_of(self, request: HttpRequest) -> list[str]:
        return (
            [EVERYTHING] if actor_of(request).is_platform_admin else list(map(str, managed_ids(request, *self.duties)))
        )

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        rows = super().get_queryset(request)
        if actor_of(request).is_platform_admin:
            return rows
        return rows.filter(**{f"{self.institution_path}__in": managed_ids(request, *self.duties)})

    def get_list_display(self, request: HttpRequest) -> Any:
        names = super().get_list_display(request)
        if actor_of(request).is_platform_admin or len(managed_ids(request, *self.duties)) > 1:
            return names
        return [name for name in names if name != "institution"]

    def address_of(self, request: HttpRequest, row: Any, related: Model) -> str:
        """A student's name leads to their profile at the row's institution."""
        if isinstance(related, User):
            institution = self.model._base_manager.filter(pk=row.pk).values(self.institution_path)
            managed = Institution.objects.managed_by(actor_of(request), *Duty).filter(pk__in=institution)
            if student := related.memberships.students().filter(institution__in=managed).first():
                return reverse("admin:institutions_studentmembership_change", args=[student.pk])
        return super().address_of(request, row, related)

    def formfield_for_foreignkey(self, db_field: ForeignKey[Any, Any], request: HttpRequest, **kwargs: Any) -> Any:
        kwargs.setdefault("queryset", choices_for(request, db_field.related_model, self.duties))
        if db_field.related_model is Institution and len(only := kwargs["queryset"][:2]) == 1:
            kwargs.setdefault("initial", only[0].pk)
        return super().formfield_for_foreignkey(db_field, request, **kwargs)

    def formfield_for_manytomany(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        kwargs.setdefault("queryset", choices_for(request, db_field.related_model, self.duties))
        return super().formfield_for_manytomany(db_field, request, **kwargs)
