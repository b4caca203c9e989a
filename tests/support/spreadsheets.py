from core.spreadsheets import read_sheets


def read_rows(source):
    """The rows of the fullest sheet, titles and header included."""
    return max(read_sheets(source), key=lambda sheet: sum(len(row.cells) for row in sheet.rows)).rows
