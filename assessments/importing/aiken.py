"""Aiken: a question, its choices lettered from A, then a line such as "ANSWER: B"."""

import re
from string import ascii_uppercase

from django.utils.translation import gettext as _

from assessments.importing.results import ParsedQuestions, as_markdown
from assessments.models import Kind

ANSWER = re.compile(r"^[^\S\n]*+ANSWER[^\S\n]*+:(.*)", re.IGNORECASE | re.MULTILINE)
CHOICE = re.compile(r"^[^\S\n]*+(?:([A-Z])[.)]|([a-z])[.)](?=\s))[^\S\n]*+(\S.*)", re.MULTILINE)


def read(text: str) -> ParsedQuestions:
    parsed = ParsedQuestions()
    start = 0
    stem: list[str] = []
    choices: list[tuple[int, str, str]] = []
    for number, line in enumerate((line.strip() for line in text.split("\n")), 1):
        if not line:
            continue
        if answer := ANSWER.match(line):
            _finish(parsed, start or number, stem, choices, number, answer[1])
            start, stem, choices = 0, [], []
        elif stem and (choice := CHOICE.match(line)):
            choices.append((number, (choice[1] or choice[2]).upper(), choice[3]))
        else:
            if choices:
                message = _("Expected another choice or a line such as “ANSWER: B”. Keep each choice on one line.")
                parsed.refuse(number, message)
                start, stem, choices = 0, [], []
            start = start or number
            stem.append(line)
    if stem:
        parsed.refuse(start, _("This question needs lettered choices, then a line such as “ANSWER: B”."))
    return parsed


def _finish(
    parsed: ParsedQuestions, start: int, stem: list[str], choices: list[tuple[int, str, str]], line: int, answer: str
) -> None:
    if not choices:
        parsed.refuse(start, _("This question needs choices that start with “A.” or “A)”."))
        return
    letters = [letter for _number, letter, _text in choices]
    for (number, letter, _text), expected in zip(choices, ascii_uppercase, strict=False):
        if letter != expected:
            parsed.refuse(number, _("Expected choice %(letter)s here.") % {"letter": expected})
            return
    named = set(re.findall(r"[^\s,;.)]+", answer.upper()))
    if not named or not named <= set(letters):
        parsed.refuse(line, _("The answer must be a letter from A to %(last)s.") % {"last": letters[-1]})
        return
    values = {
        "kind": Kind.SINGLE if len(named) == 1 else Kind.MULTIPLE,
        "text": as_markdown("\n".join(stem)),
        "choices": [text for _number, _letter, text in choices],
        "right_choices": sorted(map(letters.index, named)),
    }
    parsed.add(start, values)
