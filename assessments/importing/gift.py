"""GIFT: questions separated by blank lines, each with its answers in braces."""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from assessments.importing.results import ParsedQuestions, Remark, as_markdown
from assessments.models import Kind
from core.errors import Invalid
from core.markup import plain_text
from core.text import one_line

# While a question is taken apart, each escape is one of Unicode's noncharacters, which no text should hold.
_ESCAPES = {f"\\{sign}": chr(0xFDD0 + place) for place, sign in enumerate("~=#{}:\\n")}
_UNESCAPE = {ord(stand_in): "\n" if escape == r"\n" else escape[1] for escape, stand_in in _ESCAPES.items()}
_FORMAT = re.compile(r"\s*\[(html|markdown|moodle|plain)\]")
_WEIGHT = re.compile(r"\s*%(-?\d{1,3}(?:[.,]\d{1,9})?)%")
_FIGURE = r"[+-]?(?:\d{1,30}(?:\.\d{1,30})?|\.\d{1,30})(?:[eE][+-]?\d{1,3})?"
_NUMERIC = re.compile(rf"({_FIGURE})(?:\s*(:|\.\.)\s*({_FIGURE}))?")
_TRUTHS = {"T": 0, "TRUE": 0, "F": 1, "FALSE": 1}


class Option(NamedTuple):
    mark: str
    weight: float
    text: str
    feedback: str


def read(text: str) -> ParsedQuestions:
    parsed = ParsedQuestions()
    for line, block in _blocks(text):
        notes: list[str] = []
        try:
            values = _question(re.sub(r"\\[~=#{}:\\n]", lambda escape: _ESCAPES[escape[0]], block), notes)
        except Invalid as error:
            parsed.refuse(line, error.message)
        else:
            parsed.add(line, values)
            parsed.notes += [Remark(line, note) for note in notes]
    return parsed


def _blocks(text: str) -> Iterator[tuple[int, str]]:
    lines = enumerate((line.rstrip() for line in text.split("\n")), 1)
    kept = ((number, line) for number, line in lines if not line.lstrip().startswith(("//", "$CATEGORY:")))
    for has_text, group in groupby(kept, key=lambda pair: bool(pair[1])):
        if has_text:
            numbers, block = zip(*group, strict=True)
            yield numbers[0], "\n".join(block).strip()


def _question(block: str, notes: list[str]) -> dict[str, Any]:
    title = ""
    if block.startswith("::"):
        title, closed, block = block[2:].partition("::")
        if not closed:
            raise Invalid(_("The title opens with :: and is not closed with ::."))
    before, opened, rest = block.partition("{")
    inside, closed, after = rest.partition("}")
    if not opened:
        raise Invalid(_("There are no answers in braces, such as {=right ~wrong}."))
    if not closed:
        raise Invalid(_("The { has no closing }. A question cannot have a blank line inside it."))
    if "}" in before + after or "{" in inside + after:
        raise Invalid(_("Leave a blank line between questions, and write \\{ and \\} for braces in the text."))
    style = found[1] if (found := _FORMAT.match(before)) else "plain"
    answers, _sign, general = inside.partition("####")
    values, options = _key(answers.strip(), style, notes)
    # A question has no field for feedback on a single answer, so it is added to the explanation.
    remarks = [
        " ".join(filter(None, [option.text and as_markdown(f"{option.text}:"), _rich(option.feedback, style)]))
        for option in options
        if option.feedback.strip()
    ]
    text = _rich(f"{before}_____{after}" if after.strip() else before, style)
    explanation = "\n\n".join(filter(None, [_rich(general, style), *remarks]))
    if "@@PLUGINFILE@@" in text:
        notes.append(_("Its picture is not in the file. Add it to the question by hand."))
    return {**values, "text": text or _rich(title, "plain"), "explanation": explanation}


def _key(answers: str, style: str, notes: list[str]) -> tuple[dict[str, Any], list[Option]]:
    if not answers:
        raise Invalid(_("Essay questions are not supported. Set an assignment instead."))
    word, *feedback = answers.split("#")
    if (truth := _TRUTHS.get(word.strip().upper())) is not None:
        return {"kind": Kind.TRUE_FALSE, "right_choices": [truth]}, [Option("", 0, "", each) for each in feedback]
    options = _options(answers.removeprefix("#").strip(), style)
    full = [option for option in options if option.weight >= 100]
    is_choice = not answers.startswith("#") and any(option.mark == "~" for option in options)
    if is_choice and len(full) != 1:
        if any(option.mark == "=" for option in full):
            message = _("Only one choice may start with =. Write \\= for an equals sign, or ~%50% for each right one.")
            raise Invalid(message)
        right = [place for place, option in enumerate(options) if option.weight > 0]
        return {"kind": Kind.MULTIPLE, "choices": [option.text for option in options], "right_choices": right}, options
    if not full:
        raise Invalid(_("No answer earns full marks."))
    if any(0 < option.weight < 100 for option in options):
        notes.append(_("Answers for part of the marks will count as wrong."))
    if is_choice:
        choices = [option.text for option in options]
        return {"kind": Kind.SINGLE, "choices": choices, "right_choices": [options.index(full[0])]}, options
    if answers.startswith("#"):
        if len(full) > 1:
            notes.append(_("Only the first of its right numbers was kept."))
        return _numeric(full[0].text), options
    if len(options) > 1 and all("->" in option.text for option in options):
        raise Invalid(_("Matching questions are not supported."))
    if any("*" in option.text for option in full):
        notes.append(_("A * in an answer has to be typed. It does not stand for any text."))
    return {"kind": Kind.SHORT_TEXT, "accepted": [option.text for option in full]}, options


def _options(answers: str, style: str) -> list[Option]:
    if not answers.startswith(("=", "~")):
        if re.search("[=~]", answers):
            raise Invalid(_("Start each answer with = if it is right, or ~ if it is wrong."))
        answers = f"={answers}"
    options = []
    for sign, written in re.findall("([=~])([^=~]*)", answers):
        weight = 100.0 if sign == "=" else 0.0
        if found := _WEIGHT.match(written):
            weight, written = float(found[1].replace(",", ".")), written[found.end() :]
        text, _sign, feedback = written.partition("#")
        text, own_style = _styled(text, style)
        options.append(Option(sign, weight, one_line(plain_text(text) if own_style == "html" else text), feedback))
    return options


def _numeric(written: str) -> dict[str, Any]:
    if not (found := _NUMERIC.fullmatch(written)):
        raise Invalid(_("Write the number as 3.14, with an allowed error as 3.14:0.01, or as a range 3.1..3.2."))
    value, tolerance = Decimal(found[1]), Decimal(found[3] or 0)
    if found[2] == "..":
        value, tolerance = (value + tolerance) / 2, (tolerance - value) / 2
    return {"kind": Kind.NUMERIC, "value": float(value), "tolerance": float(abs(tolerance))}


def _styled(written: str, style: str) -> tuple[str, str]:
    if found := _FORMAT.match(written):
        written, style = written[found.end() :], found[1]
    return written.translate(_UNESCAPE).strip(), style


def _rich(written: str, style: str) -> str:
    text, style = _styled(written, style)
    return text if style in ("html", "markdown") else as_markdown(text)
