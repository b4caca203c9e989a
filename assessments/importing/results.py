"""The result of parsing a file of questions."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from assessments.authoring import MAX_QUESTIONS, draft_question
from assessments.models import Question
from assessments.models.questions import LONGEST_TEXT
from core.errors import Invalid
from core.markup import markdown, plain_text
from core.nesting import TooComplex


class Remark(NamedTuple):
    line: int
    message: str
    #: How that line begins.
    quote: str = ""


@dataclass
class ParsedQuestions:
    questions: list[Question] = field(default_factory=list)
    #: Each is a question that could not be read.
    errors: list[Remark] = field(default_factory=list)
    #: Each is a question that was read, and will not behave quite as it does in Moodle.
    notes: list[Remark] = field(default_factory=list)

    def add(self, line: int, values: dict[str, Any]) -> None:
        if not values["text"]:
            self.refuse(line, _("The question has no text."))
            return
        try:
            self.questions.append(draft_question(values))
        except Invalid as error:
            self.refuse(line, error.message)
        if len(self.questions) > MAX_QUESTIONS:
            raise Invalid(_("A quiz holds at most %(count)d questions. Split the file.") % {"count": MAX_QUESTIONS})

    def refuse(self, line: int, message: str) -> None:
        self.errors.append(Remark(line, message))
        if len(self.errors) > MAX_QUESTIONS:
            text = _("More than %(count)d questions cannot be read. The first is on line %(line)d: %(message)s")
            raise Invalid(text % {"count": MAX_QUESTIONS, **self.errors[0]._asdict()})


def as_markdown(text: str) -> str:
    """Plain text that shows as it was typed. It is escaped only if it has to be, so that it stays easy to edit."""
    with suppress(TooComplex):
        if plain_text(markdown.render(text[:LONGEST_TEXT])).split() == text.split():
            return text
    return re.sub(r"[\\`*_\[\]<>&#~|]|^[-+=]|(?<=\d)[.)](?=\s)", r"\\\g<0>", text, flags=re.MULTILINE)
