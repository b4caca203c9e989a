"""PDF documents whose text is shaped, in Latin, Greek, Cyrillic, Arabic and Devanagari letters."""

import re
from pathlib import Path
from typing import Any, Literal, NamedTuple

from django.conf import settings
from django.http import HttpResponse
from django.utils.http import content_disposition_header
from fpdf import FPDF

from core.text import one_line

FONTS = Path(__file__).parent / "fonts"
MAIN_FONT = "NotoSans"
FALLBACK_FONTS = ["NotoNaskhArabic"]
SMALLEST_TYPE = 5

Colour = tuple[int, int, int]
INK: Colour = (28, 35, 32)
MUTED: Colour = (96, 104, 100)
ACCENT: Colour = (23, 98, 79)
DANGER: Colour = (170, 40, 35)
RULE: Colour = (220, 216, 206)


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float


def _script_of(text: str) -> str | None:
    """Left to guess, the shaper goes by the first letter, and misspells Devanagari that follows a Latin word."""
    has_devanagari, has_arabic = re.search(r"[\u0900-\u097f]", text), re.search(r"[\u0600-\u06ff]", text)
    return "Deva" if has_devanagari and not has_arabic else None


class Document(FPDF):
    """An A4 document with its first page begun. Lengths are in millimetres."""

    def __init__(self, title: str, orientation: Literal["portrait", "landscape"] = "portrait") -> None:
        super().__init__(orientation=orientation, format="A4")
        for family in (MAIN_FONT, *FALLBACK_FONTS):
            self.add_font(family, "", FONTS / f"{family}-Regular.ttf")
            self.add_font(family, "B", FONTS / f"{family}-Bold.ttf")
        self.set_fallback_fonts(FALLBACK_FONTS)
        self.set_text_shaping(True)
        # Otherwise "{nb}" in someone's text would turn into the number of pages.
        self.alias_nb_pages("")
        self.set_title(title)
        self.set_author(settings.SITE_NAME)
        self.set_lang(settings.LANGUAGE_CODE)
        self.set_margins(22, 22)
        self.add_page()

    def paragraph(
        self, text: str, *, size: float = 10.5, bold: bool = False, colour: Colour = INK, width: float = 0, **cell: Any
    ) -> Any:
        """Write wrapped text and move below it. Give a name its own paragraph: mixed directions come out misordered."""
        self.set_font(MAIN_FONT, "B" if bold else "", size)
        self.set_text_color(*colour)
        self.set_text_shaping(True, script=_script_of(text))
        options: dict[str, Any] = {"align": "L", "new_x": "LMARGIN", "new_y": "NEXT", **cell}
        return self.multi_cell(width, size * 0.55, self._drawable(one_line(text)), **options)

    def fit(self, text: str, box: Box, *, size: float, **style: Any) -> None:
        """Write a paragraph midway down a box, in smaller type if it would not fit."""
        while True:
            self.set_xy(box.left, box.top)
            height = self.paragraph(text, size=size, width=box.width, dry_run=True, output="HEIGHT", **style)
            if height <= box.height or size <= SMALLEST_TYPE:
                break
            size *= 0.85
        self.set_xy(box.left, box.top + (box.height - height) / 2)
        self.paragraph(text, size=size, width=box.width, **style)

    def can_write(self, text: str) -> bool:
        return self._drawable(words := one_line(text)) == words

    def _drawable(self, text: str) -> str:
        """A letter that no font has would be left blank, as if the name had none."""
        return "".join(
            letter if any(ord(letter) in getattr(font, "cmap", ()) for font in self.fonts.values()) else "\ufffd"
            for letter in text
        )

    def rule(self, gap: float = 4) -> None:
        self.set_draw_color(*RULE)
        self.ln(gap)
        self.line(self.l_margin + self.c_margin, self.y, self.w - self.r_margin - self.c_margin, self.y)
        self.ln(gap)

    def download(self, filename: str) -> HttpResponse:
        headers = {"Content-Disposition": content_disposition_header(True, filename), "Cache-Control": "private"}
        return HttpResponse(bytes(self.output()), content_type="application/pdf", headers=headers)
