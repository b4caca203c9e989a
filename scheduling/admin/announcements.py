from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget, UnfoldAdminTextareaWidget

from core.admin import actor_of
from core.forms import LinesField
from institutions.admin.scope import ScopedFilter
from scheduling import announcements
from scheduling.admin.base import SchoolAdmin
from scheduling.forms import URGENCY_HELP, uploads_field
from scheduling.models import Announcement
from scheduling.models.announcements import ANNOUNCING
from scheduling.templatetags.class_tags import local_moment

#: What cannot change once people have been told.
SENT = ["institution", "is_broadcast", "batches", "audience", "urgency"]


class AnnouncementForm(forms.ModelForm):
    links = LinesField(
        label=_("Links"), required=False, help_text=_("One to a line."), widget=UnfoldAdminTextareaWidget({"rows": 2})
    )
    uploads = uploads_field()

    class Meta:
        help_texts = {"urgency": URGENCY_HELP}


@admin.register(Announcement)
class AnnouncementAdmin(SchoolAdmin):
    duties = ANNOUNCING
    empty_hint = _("Write to the students or teachers of chosen batches, or of the whole institution.")
    form = AnnouncementForm
    change_form_after_template = "admin/scheduling/reach.html"
    list_display = ["title", "sent_to", "audience", "urgency", "author", "published"]
    list_filter = [("institution", ScopedFilter), ("batches", ScopedFilter), "urgency", "audience", "is_pinned"]
    list_select_related = ["institution", "author"]
    search_fields = ["title"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Announcement]:
        rows: Any = super().get_queryset(request)
        return rows.existing().prefetch_related("batches")

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [*announcements.EDITABLE, *SENT, *(["author"] if obj else ["links", "uploads"])]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [*SENT, "author"] if obj else []

    def formfield_for_manytomany(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        return super().formfield_for_manytomany(
            db_field, request, widget=UnfoldAdminCheckboxSelectMultipleWidget, **kwargs
        )

    def view_on_site(self, announcement: Announcement) -> str:
        return reverse("announcement", args=[announcement.pk])

    def create(self, request: HttpRequest, values: dict[str, Any]) -> Announcement:
        institution, batches, uploads = values.pop("institution"), list(values.pop("batches")), values.pop("uploads")
        links = [{"url": url} for url in values.pop("links")]
        return announcements.announce(
            institution, values, batches=batches, links=links, uploads=uploads, actor=actor_of(request)
        )

    def update(self, request: HttpRequest, row: Announcement, values: dict[str, Any]) -> None:
        editable = {name: value for name, value in values.items() if name in announcements.EDITABLE}
        announcements.update_announcement(row, editable, actor=actor_of(request))

    def remove(self, request: HttpRequest, row: Announcement) -> None:
        announcements.delete_announcement(row, actor=actor_of(request))

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> tuple[Any, ...]:
        # It is only marked as deleted, so nothing that refers to it goes.
        return [str(row) for row in objs], {self.opts.verbose_name_plural: len(objs)}, set(), []

    @admin.display(description=_("sent to"))
    def sent_to(self, announcement: Announcement) -> str:
        return ", ".join(batch.name for batch in announcement.batches.all()) or announcement.institution.name

    @admin.display(description=_("published"), ordering="created_at")
    def published(self, announcement: Announcement) -> str:
        return local_moment(announcement.created_at, announcement.institution)
