from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import given
from hypothesis import strategies as st

from assessments.importing.reading import read_questions, text_of
from assessments.importing.results import as_markdown
from core.errors import Invalid
from core.markup import plain_text, render_markdown
from lms.management.demo.assessments import FOLDER

AIKEN = "Où est le café ?\nA. Là\nB) Ici\nANSWER: B\n\nWhich are even?\nA. 2\nB. 3\nC. 4\nANSWER: A, C\n"


def read(text):
    parsed = read_questions(text)
    assert parsed.errors == []
    return [(each.kind, each.text, each.choices, each.right_answers) for each in parsed.questions]


@pytest.mark.parametrize(
    ("gift", "expected"),
    [
        (
            "// note\n$CATEGORY: a/b\n::T:: Sky? {\n~red\n// why\n=blue\n}",
            ("single", "Sky?", ["red", "blue"], ["blue"]),
        ),
        ("Pick {~%50%a ~%50%b ~%-100%c}", ("multiple", "Pick", ["a", "b", "c"], ["a", "b"])),
        ("Pick {~%100%a ~b}", ("single", "Pick", ["a", "b"], ["a"])),
        ("Flat? {F#No.#Yes.}", ("true_false", "Flat?", [], ["False"])),
        ("Two is {=two =2} here.", ("short_text", "Two is _____ here.", [], ["two", "2"])),
        ("Who\xa0else? {Ada}", ("short_text", "Who else?", [], ["Ada"])),
        ("Who? {Ada}", ("short_text", "Who?", [], ["Ada"])),
        ("Pi? {#3.141..3.142}", ("numeric", "Pi?", [], ["3.1415 ± 0.0005"])),
        ("Year? {#\n=1822:0\n=%50%1822:2\n}", ("numeric", "Year?", [], ["1822"])),
        (r"Is 1 \= 1\: \{a\}? {=\= \# ~\~ \\}", ("single", "Is 1 = 1: {a}?", ["= #", "~ \\"], ["= #"])),
        ("[html]<p>Hi</p>{=<p>a &amp; b</p> ~c}", ("single", "<p>Hi</p>", ["a & b", "c"], ["a & b"])),
        ("Answer: which? {=a ~b}", ("single", "Answer: which?", ["a", "b"], ["a"])),
    ],
)
def test_gift(gift, expected):
    assert read(gift) == [expected]


def test_feedback_becomes_the_explanation_and_what_differs_is_noted():
    parsed = read_questions("\n\nWhy? {=a#Yes ~%50%b#Nearly ####In short.}")
    assert parsed.questions[0].explanation == "In short.\n\na: Yes\n\nb: Nearly"
    assert [note.line for note in parsed.notes] == [3]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ("Write. {}", "Essay"),
        ("Match {=a -> 1 =b -> 2}", "Matching"),
        ("Just text", "no answers"),
        ("Open {=a ~b", "no closing"),
        ("One {T}\nTwo {F}", "blank line between"),
        ("None {~a ~b}", "which choice is right"),
        ("Sum {=1+1=2 ~3}", "Only one choice"),
        ("Twice {=a ~a}", "the same"),
        ("Pi {#3,14}", "Write the number"),
        ("Huge {#1e999}", "right number"),
        ("{T}", "no text"),
        pytest.param("x" * 10_001 + "{T}", "10000 characters", id="long"),
    ],
)
def test_gift_errors_name_their_line(bad, message):
    parsed = read_questions(f"// first\nGood {{T}}\n\n{bad}\n\nAlso good {{F}}")
    (error,) = parsed.errors
    assert (error.line, len(parsed.questions)) == (4, 2)
    assert message in error.message


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", " \n\n"])
def test_aiken_however_it_was_saved(encoding, line_end):
    assert read(text_of(SimpleUploadedFile("q.txt", AIKEN.replace("\n", line_end).encode(encoding)))[0]) == [
        ("single", "Où est le café ?", ["Là", "Ici"], ["Ici"]),
        ("multiple", "Which are even?", ["2", "3", "4"], ["2", "4"]),
    ]


@pytest.mark.parametrize(
    ("bad", "line"),
    [("Q\nA. a\nB. b\nANSWER: C", 4), ("Q\nA. a\nC. c\nANSWER: A", 3), ("Q\nANSWER: A", 1), ("Q\nA. a\nB. b", 4)],
)
def test_aiken_errors_name_their_line(bad, line):
    parsed = read_questions(f"{bad}\n{AIKEN}")
    assert ([error.line for error in parsed.errors], len(parsed.questions)) == ([line], 2)


@pytest.mark.parametrize(
    "data", [b"PK\x03\x04word", b"Q {T}\x00", b"x" * 2**20 + b"x", b"// only", b"Q {T}\n\n" * 201], ids=len
)
def test_files_that_are_refused_whole(data):
    with pytest.raises(Invalid):
        read_questions(text_of(SimpleUploadedFile("q.txt", data))[0])


@given(
    st.text("ab1. *_`<>#&[]()\\-+=|~!\n").map(lambda text: "\n".join(filter(None, map(str.strip, text.split("\n")))))
)
def test_plain_text_shows_as_it_was_typed(text):
    assert plain_text(render_markdown(as_markdown(text))).split() == text.split()


@given(st.lists(st.sampled_from([*"{}=~#:%\\\n aT1.-", "::", "####", "%50%", "A. ", "ANSWER: "])).map("".join))
def test_any_question_is_read_or_has_its_error(text):
    parsed = read_questions(f"Q{text}")
    assert parsed.questions or parsed.errors
    assert all(0 < error.line <= text.count("\n") + 1 for error in parsed.errors)


def test_the_demo_questions_read_cleanly():
    assert min(len(read(Path(path).read_text("utf-8"))) for path in FOLDER.iterdir()) >= 3
