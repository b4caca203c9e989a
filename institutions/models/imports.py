from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core.models import Job, UUIDModel
from institutions.models.institutions import Institution


class Import(UUIDModel):
    """A spreadsheet import: uploaded, confirmed, then written a chunk at a time."""

    class Kind(models.TextChoices):
        STUDENTS = "students", _("Students")
        ROSTER = "roster", _("Student roster")
        WARDS = "wards", _("Wards and guardians")

    institution = models.ForeignKey(Institution, models.CASCADE, related_name="imports", verbose_name=_("institution"))
    actor = models.ForeignKey(User, models.CASCADE, related_name="+", verbose_name=_("uploaded by"))
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    file_name = models.CharField(_("file"), max_length=255)
    headers = models.JSONField(default=list)
    #: The sheet's cells, less any passwords, until the import is over. The file itself is never kept.
    sheet = models.BinaryField(default=b"")
    #: Column keys to indexes in the sheet.
    mapping = models.JSONField(default=dict)
    #: What the file does not say, such as the order of day and month, and the `guesses` made in reading it.
    answers = models.JSONField(default=dict)
    rows_total = models.PositiveIntegerField(_("rows"), default=0)
    #: Saved with each chunk, so that a second worker starts where the first one stopped.
    rows_done = models.PositiveIntegerField(default=0)
    counts = models.JSONField(default=dict)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    confirmed_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(_("finished"), null=True)

    class Meta:
        verbose_name = _("import")
        verbose_name_plural = _("imports")
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.file_name


class ColumnChoices(models.Model):
    """The headers that an institution's staff read otherwise than Lectern would, for its next file of that kind."""

    institution = models.ForeignKey(Institution, models.CASCADE, related_name="+", db_index=False)
    kind = models.CharField(max_length=10, choices=Import.Kind)
    #: Simplified headers to column keys. An empty key means that the column is not to be read.
    choices = models.JSONField(default=dict)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["institution", "kind"], name="one_set_of_columns_per_institution_and_kind")
        ]

    def __str__(self) -> str:
        return f"Columns of {self.kind}"


class RefusedRow(models.Model):
    source = models.ForeignKey(Import, models.CASCADE, related_name="refused_rows", db_index=False)
    line = models.PositiveIntegerField()
    cells = models.JSONField()
    #: Pairs of a column and what is wrong in it.
    faults = models.JSONField()

    class Meta:
        ordering = ["line"]
        constraints = [models.UniqueConstraint(fields=["source", "line"], name="one_refusal_per_import_and_line")]

    def __str__(self) -> str:
        return f"Line {self.line}"
