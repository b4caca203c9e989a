"""Reads the role-by-route table. `table/README.md` says how it is written."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import yaml

FOLDER = Path(__file__).parent / "table"

#: Office staff with one duty each, by the initial that `models.txt` gives them.
CLERKS = {"r": "receptionist", "a": "accountant", "c": "coordinator"}
OURS = {"student", "classmate", "guest", "guardian", "teacher", "colleague", "admin", *CLERKS.values()}
OUTSIDERS = {"visitor", "stranger", "their-student", "their-guardian", "their-teacher", "their-admin"}
ROLES = OURS | OUTSIDERS | {"root"}
GROUPS = {
    "nobody": set(),
    "anyone": ROLES,
    "users": ROLES - {"visitor"},
    "students": {"student", "classmate", "their-student"},
    "learners": {"student", "classmate", "their-student", "stranger", "guardian", "their-guardian"},
    "guardians": {"guardian", "their-guardian"},
    "teachers": {"teacher", "colleague", "their-teacher"},
    "admins": {"admin", "their-admin", "root"},
    "office": {"admin", "root"},
    "clerks": set(CLERKS.values()),
    **{role: {role} for role in ROLES},
}
FLAGS = {"+public", "+token", "+session"}
#: Edited from their course's pages, they have no list to select from.
PARTS = {"courses/module", "courses/lesson", "courses/coursefile", "assessments/question"}
LINE = re.compile(r"(?P<methods>\S+) +(?P<path>/\S*) +(?P<who>[^{#]+)(?P<body>\{.*\})? *(#.*)?")


@dataclass
class Row:
    method: str
    path: str
    #: Who gets through, and who is stopped by some rule other than a right.
    through: set
    stopped: set = field(default_factory=set)
    body: dict = field(default_factory=dict)
    flags: set = field(default_factory=set)

    def __str__(self):
        return " ".join([self.method, self.path, self.action or "", *sorted(self.flags)]).strip()

    @property
    def action(self):
        return self.body.get("action") if "_selected_action" in self.body else None

    def expected(self, role):
        return "stopped" if role in self.stopped else "through" if role in self.through else "refused"


def make_row(method, path, who, body=None):
    row = Row(method, path, set(), body=body or {})
    for word in who.split():
        if word in FLAGS:
            row.flags.add(word)
        elif word.endswith("?"):
            row.stopped |= GROUPS[word[:-1]]
        else:
            row.through |= GROUPS[word]
            row.stopped -= GROUPS[word]
    row.through -= row.stopped
    if method.islower():
        row.path, _, selected = path.rpartition("/")
        row.method, row.path = "POST", row.path + "/"
        row.body |= {"action": method, "_selected_action": selected, "confirmed": 1, "post": "yes"}
    return row


def parse(text):
    found = [LINE.fullmatch(line) for line in _lines(text)]
    return [
        make_row(method, line["path"], line["who"], yaml.safe_load(line["body"] or "{}"))
        for line in found
        for method in line["methods"].split(",")
    ]


def model_rows(model, key, view, add, change, delete, export):
    """The pages that Django admin gives a model. On a list or an empty form, each admin has their own rows."""
    rows, one = f"/staff/{model}/", f"/staff/{model}/{key}"
    yield make_row("GET", rows, on_a_list(view))
    yield make_row("GET", f"{rows}add/", on_a_list(add))
    yield make_row("POST", f"{rows}add/", " ".join(f"{who}?" for who in on_a_list(add).split()))
    yield make_row("GET", f"{one}/", "admins clerks")  # Only a redirect to the next.
    yield make_row("GET", f"{one}/change/", on_a_row(view))
    yield make_row("POST", f"{one}/change/", on_a_row(change), {"as_shown": True})
    yield make_row("GET", f"{one}/history/", on_a_row(view))
    yield make_row("GET", f"{one}/delete/", on_a_row(delete))
    yield make_row("POST", f"{one}/delete/", on_a_row(delete), {"post": "yes"})
    if delete != "-" and model not in PARTS:
        yield make_row("delete_selected", one, on_a_row(delete))
    if export != "-":
        yield make_row("GET", f"{rows}export/", on_a_list(export))
        yield make_row("POST", f"{rows}export/", on_a_list(export), {"format": 0, "resource": 0})


def on_a_row(cell, own="office"):
    """Who a cell of `models.txt`, such as `own+rc`, names."""
    admins, _plus, initials = cell.partition("+")
    return " ".join([{"own": own, "root": "root", "-": "nobody"}[admins], *(CLERKS[each] for each in initials)])


def on_a_list(cell):
    return on_a_row(cell, own="admins")


def _lines(text):
    joined = re.sub(r"\n +(?=\S)", " ", text.strip())
    return [line for line in joined.splitlines() if line and not line.startswith("#")]


def _read():
    sections = {path.stem: parse(path.read_text()) for path in sorted(FOLDER.glob("*.txt")) if path.stem != "models"}
    written = {str(row) for row in sections["admin"]}
    models = [line.split() for line in _lines((FOLDER / "models.txt").read_text())]
    sections["models"] = [row for model in models for row in model_rows(*model) if str(row) not in written]
    return sections


SECTIONS = _read()
ROWS = [row for rows in SECTIONS.values() for row in rows]
