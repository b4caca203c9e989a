"""A person's data as a zip: a page to read, the same as JSON, and their files."""

import json
import shutil
import tempfile
from dataclasses import dataclass
from datetime import datetime
from pathlib import PurePosixPath
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from django.conf import settings
from django.contrib.admin.utils import get_fields_from_path
from django.core.files.storage import default_storage
from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import Field, FileField, QuerySet
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from accounts.models import User
from core import audit
from core.models import AuditAction, AuditEvent, Severity
from privacy.opt_outs import opt_outs_of
from privacy.personal_data import PERSONAL_DATA, PROFILE


@dataclass
class Section:
    title: str
    paths: list[str]
    #: For each path, the fields along it.
    fields: list[list[Field]]
    rows: list[list[Any]]

    @property
    def labels(self) -> list[str]:
        """Column headings. A related row's name or title is headed by the relation: "Course", not "Title"."""
        named = (
            chain[-2] if len(chain) > 1 and chain[-1].name in ("name", "title") else chain[-1] for chain in self.fields
        )
        return [capfirst(str(field.verbose_name)) for field in named]

    @property
    def cells(self) -> list[list[tuple[str, bool]]]:
        """Each value in words, and whether it is a file's path."""
        ends = [chain[-1] for chain in self.fields]
        return [
            [(_in_words(field, value), isinstance(field, FileField)) for field, value in zip(ends, row, strict=True)]
            for row in self.rows
        ]


def build_archive(user: User) -> IO[bytes]:
    """The caller has established that this person is the one who asks, and closes the file."""
    done_to_them = AuditEvent.objects.filter(target_id=user.uuid).exclude(actor=user)
    profile = PROFILE if user.chosen_username == user.username else PROFILE.replace(" username ", " ")
    sections = [
        _section(_("Your account"), User.objects.filter(pk=user.pk), profile),
        *(_section(str(held.title), held.rows_of(user), held.shown) for held in PERSONAL_DATA if held.title),
        _section(_("Numbers that replied STOP"), opt_outs_of(user), "number created_at"),
        _section(_("What was done to your account"), done_to_them, "created_at action"),
    ]
    sections = [section for section in sections if section.rows]
    file = tempfile.TemporaryFile()  # noqa: SIM115
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        for section in sections:
            _move_files_in(section, archive)
        data = {each.title: [dict(zip(each.paths, row, strict=True)) for row in each.rows] for each in sections}
        archive.writestr("data.json", json.dumps(data, cls=DjangoJSONEncoder, ensure_ascii=False, indent=2))
        account, *others = sections
        context = {"account": zip(account.labels, account.cells[0], strict=True), "sections": others}
        page = render_to_string("privacy/archive.html", {**context, "person": user, "site": settings.SITE_NAME})
        archive.writestr("index.html", page)
    audit.record(
        AuditAction.DATA_DOWNLOADED, f"{user} downloaded their data", actor=user, target=user, severity=Severity.WARNING
    )
    file.seek(0)
    return file


def _section(title: str, rows: QuerySet[Any], shown: str) -> Section:
    paths = shown.split()
    order = "created_at" if hasattr(rows.model, "created_at") else "pk"
    values = [list(row) for row in rows.order_by(order).values_list(*paths)]
    return Section(title, paths, [get_fields_from_path(rows.model, path) for path in paths], values)


def _move_files_in(section: Section, archive: ZipFile) -> None:
    columns = [index for index, chain in enumerate(section.fields) if isinstance(chain[-1], FileField)]
    for row in section.rows:
        for column in columns:
            stored, row[column] = row[column], ""
            if stored and default_storage.exists(stored):
                row[column] = f"files/{PurePosixPath(stored).name}"
                with default_storage.open(stored) as source, archive.open(row[column], "w") as copy:
                    shutil.copyfileobj(source, copy)


def _in_words(field: Field, value: Any) -> str:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, datetime):
        return date_format(timezone.localtime(value), "Y-m-d H:i T")
    if isinstance(value, dict):
        return "; ".join(f"{name}: {each}" for name, each in value.items() if each not in (None, ""))
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return "" if value is None else str(dict(field.flatchoices).get(value, value))
