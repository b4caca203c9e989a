"""Export formats for django-import-export, whose own let text turn into formulas."""

from typing import Any

from import_export.formats import base_formats

from core.spreadsheets.writing import CSV_TYPE, XLSX_TYPE, write_csv, write_xlsx


class ExportFormat(base_formats.Format):
    extension: str
    content_type: str

    def get_title(self) -> str:
        return self.extension

    def get_extension(self) -> str:
        return self.extension

    def get_content_type(self) -> str:
        return self.content_type

    def can_export(self) -> bool:
        return True


class CSV(ExportFormat):
    extension = "csv"
    content_type = CSV_TYPE

    def export_data(self, dataset: Any, **kwargs: Any) -> bytes:
        return write_csv(dataset.headers or [], dataset)


class XLSX(ExportFormat):
    extension = "xlsx"
    content_type = XLSX_TYPE

    def export_data(self, dataset: Any, **kwargs: Any) -> bytes:
        return write_xlsx(dataset.headers or [], dataset)


EXPORT_FORMATS = [CSV, XLSX]

# The admin hands numbers and dates as they are only to the classes in this list. Others get strings, and the
# amount -5 could not be told from the text "-5".
base_formats.BINARY_FORMATS.extend(EXPORT_FORMATS)
