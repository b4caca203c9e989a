"""QR codes, as shapes that a page or a PDF renders sharply at any size."""

from dataclasses import dataclass
from itertools import groupby

from qrcode import QRCode


@dataclass(frozen=True)
class QrCode:
    #: Cells on a side, with the blank margin that a scanner needs.
    size: int
    #: Each dark run's column, row and length. Drawn cell by cell, a code shows seams.
    runs: list[tuple[int, int, int]]

    @property
    def svg_path(self) -> str:
        return "".join(f"M{x} {y}h{length}v1h-{length}z" for x, y, length in self.runs)


def qr_code(text: str) -> QrCode:
    code = QRCode()
    code.add_data(text)
    rows, runs = code.get_matrix(), []
    for y, row in enumerate(rows):
        for is_dark, cells in groupby(range(len(row)), row.__getitem__):
            if is_dark:
                columns = list(cells)
                runs.append((columns[0], y, len(columns)))
    return QrCode(len(rows), runs)
