"""Uploading a course as a zip, and downloading one."""

from tempfile import TemporaryFile
from uuid import UUID

from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.translation import gettext as _

from core.admin import actor_of
from core.files import MB
from core.forms import errors_on
from courses.admin.base import AuthoringAdmin, outline_url
from courses.admin.forms import ImportForm
from courses.admin.outline import course_at
from courses.archive import trees
from courses.archive.exporting import export_to_zip
from courses.archive.importing import import_course

MOST_WARNINGS_SHOWN = 200


class ArchivePages(AuthoringAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("import/", self.upload, "import", "GET", "HEAD", "POST"),
            self.route("<uuid:pk>/export/", self.download, "export", "GET"),
            *super().get_urls(),
        ]

    def upload(self, request: HttpRequest) -> HttpResponse:
        form = ImportForm(request.POST, request.FILES) if request.method == "POST" else ImportForm()
        if form.is_valid():
            with errors_on(form), trees.zip_tree(form.cleaned_data["archive"]) as tree:
                imported = import_course(tree, actor=actor_of(request))
                warnings = imported.warnings[:MOST_WARNINGS_SHOWN]
                if more := len(imported.warnings) - len(warnings):
                    warnings.append(_("And %(count)d more.") % {"count": more})
                request.session[f"import_warnings:{imported.course.pk}"] = warnings
                messages.success(request, _("Imported as a draft. Look it over, then publish it."))
                return redirect(outline_url(imported.course.pk))
        limits = {"megabytes": trees.MAX_BYTES // MB, "files": trees.MAX_FILES}
        return self.page(request, "import", title=_("Import a course"), form=form, **limits)

    def download(self, request: HttpRequest, pk: UUID) -> FileResponse:
        course = course_at(pk)
        archive = TemporaryFile()  # noqa: SIM115  (the response closes it)
        export_to_zip(course, archive, actor=actor_of(request))
        archive.seek(0)
        return FileResponse(archive, as_attachment=True, filename=f"{course.slug}.zip")
