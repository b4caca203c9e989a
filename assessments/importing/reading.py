"""Reading questions from a file or pasted text, in whichever of the two formats it is."""

import re
import unicodedata

from django.core.files import File
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from assessments.importing import aiken, gift
from assessments.importing.results import ParsedQuestions
from core.errors import Invalid
from core.files import MB, check_size
from core.spreadsheets.decoding import decode, is_guess

MAX_BYTES = MB
_NOT_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF", b"{\\rtf")


def text_of(upload: File) -> tuple[str, bool]:
    """The file's text, and whether its encoding had to be guessed."""
    check_size(upload, MAX_BYTES, "file")
    data = upload.read()
    refusal = Invalid(_("This is not plain text in one encoding. Save it as a .txt file in UTF-8."), "file")
    try:
        text, encoding = decode(data)
    except Invalid:
        raise refusal from None
    if data.startswith(_NOT_TEXT) or "\x00" in text:
        raise refusal
    return text, is_guess(encoding)


def read_questions(text: str) -> ParsedQuestions:
    text = unicodedata.normalize("NFC", re.sub(r"\r{1,2}\n|[\r\v\u2028]", "\n", text))
    text = re.sub("[\ufeff\x1a\u200b]", "", text).replace("\N{NO-BREAK SPACE}", " ")
    # A question's text may contain the other format's syntax, so the format with more matches wins.
    braces = len(re.findall(r"(?<!\\)\{\s*+(?:[=~#]|(?:T|F|TRUE|FALSE)\b)", text))
    is_aiken = len(aiken.ANSWER.findall(text)) > braces or (not braces and aiken.CHOICE.search(text))
    parsed = (aiken if is_aiken else gift).read(text)
    if not (parsed.questions or parsed.errors):
        raise Invalid(_("There are no questions in this."))
    lines = text.split("\n")
    parsed.errors = [
        error._replace(quote=Truncator(lines[error.line - 1].strip()).chars(60)) for error in parsed.errors
    ]
    return parsed
