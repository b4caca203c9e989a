"""Every form, found through the table: sent twice it acts once, and sent from an old page it undoes nothing."""

import re
from pathlib import Path

import pytest
from django.conf import settings
from django.middleware.csrf import _get_new_csrf_string, _mask_cipher_secret

from core.edits import SHOWN, as_shown
from tests.rights.asking import ask, route_of, send, undone
from tests.rights.table import ROWS, Row
from tests.support.forms import forms_in

pytestmark = pytest.mark.postgresql_pass

PAGE_ROWS = [row for row in ROWS if "+token" not in row.flags and row.through]
#: A script posts to these again and again. They store a state, which is the same when stored twice.
REPEATABLE = {"lesson_watch", "push_off", "push_on", "quiz_autosave"}
#: These answer a script or give a file, and are carried out each time that they are asked.
SCRIPTS_AND_DOWNLOADS = {
    "account_data",
    "admin:courses_course_arrange",
    "admin:courses_course_markdown",
    "admin:courses_coursefile_upload",
    *(f"admin:courses_lesson_{step}_upload" for step in ("begin", "finish", "cancel")),
}
#: The table has to lead to each of these, or the walk would pass without having seen them.
EDITED = {
    *[
        "account_profile",
        "assignment",
        "family_mail",
        "quiz_attempt",
        "reviews",
        "teach_batch",
        "teach_class",
        "teach_mark",
    ],
    *("teach_register", "admin:courses_lesson_change", "admin:scheduling_attendance_change"),
}
#: Forms that open with values, but make something new or decide something rather than change those values.
SUGGESTIONS = re.compile(
    r".*_(add|add_lesson|export|changelist|reassign)|.*checkout.*|account_(resend|login)|class_change|message_new"
    r"|admin:admissions_application_(accept|move)"
    r"|teach_(class_add|announce|holidays)|admin:(institutions_import_(upload|columns)|payments_statement_change)"
)


def role_for(row):
    return min(row.through, key=lambda role: (role == "visitor", role != "root", role))


def page_rows(world, method):
    return [row for row in PAGE_ROWS if row.method == method and not route_of(world.fill(row.path))[1]]


def name_of(path):
    return route_of(path)[0].view_name


def test_every_form_in_a_template_has_the_token_that_names_its_page():
    forms = [
        (path.name, form)
        for path in Path(settings.TEMPLATES[0]["DIRS"][0]).rglob("*.html")
        for form in re.findall(r'<form[^>]*method="post".*?</form>', path.read_text(), re.DOTALL)
    ]
    assert len(forms) > 70
    has_none = [name for name, form in forms if not re.search("{% csrf_token %}|payments/subject.html", form)]
    # A mail program posts to it, and all that it does is switch something off.
    assert has_none == ["unsubscribe.html"]


def test_every_form_sent_twice_has_its_first_result(world, bunny, monkeypatch):
    secret, faults, once, skipped = _get_new_csrf_string(), [], 0, set()
    for role, headers in world.sessions.items():
        monkeypatch.setitem(world.sessions, role, {"Cookie": f"{headers.get('Cookie', 'a=b')}; csrftoken={secret}"})
    for row in page_rows(world, "POST"):
        role, name = role_for(row), name_of(world.fill(row.path))
        if row.body.get("as_shown"):
            ask(world, row, role, method="GET")
        stamped = Row(
            row.method, row.path, row.through, body=row.body | {"csrfmiddlewaretoken": _mask_cipher_secret(secret)}
        )
        with undone():
            first, second = send(world, stamped, role), send(world, stamped, role)
        wrote, wrote_again = ([sql for sql in reply.writes if "handledrequest" not in sql] for reply in (first, second))
        is_download = first.response.has_header("Content-Disposition")
        if name in REPEATABLE or is_download or first.response.get("Content-Type") == "application/json":
            skipped.add(name)
        elif wrote_again:
            faults.append(f"{row} wrote again: {wrote_again[0][:60]}")
        elif wrote:
            once += 1
            if (first.status, first.location, first.content) != (second.status, second.location, second.content):
                faults.append(f"{row}: {first}, then {second}")
    assert not faults, "\n".join(faults)
    assert once > 150
    assert {name for name in skipped if not name.endswith("_export")} == REPEATABLE | SCRIPTS_AND_DOWNLOADS


def open_forms(world):
    """Each form that some page of the table shows, with whoever sees it."""
    seen = set()
    for row in page_rows(world, "GET"):
        path = world.fill(row.path)
        for role in (
            {role_for(row), *row.through & {"student", "guardian"}} if "/staff/" not in path else [role_for(row)]
        ):
            reply = ask(world, row, role)
            for form in (
                forms_in(reply.content.decode(), path) if "html" in reply.response.get("Content-Type", "") else []
            ):
                if (key := (name_of(form.action), *form.controls)) not in seen:
                    seen.add(key)
                    yield row, role, form


def controls_of(form, name):
    """The names under which one field is sent."""
    patterns = (name, f"{name}_0", f"{name}_1", f"choice-{name}", f"text-{name}")
    return [control for control in patterns if control in form.controls]


def as_old_page(form):
    """What a page would send, untouched, that had shown something else in each field."""
    values = dict(form.values)
    for name in (name.removeprefix(SHOWN) for name in form.values if name.startswith(SHOWN)):
        controls, shown = controls_of(form, name), form.values[f"{SHOWN}{name}"][0]
        if shown in ("True", "False"):
            values[name], old = ([] if shown == "True" else ["on"]), str(shown == "False")
        elif name.isdigit() or name == "choices" or not controls:
            continue
        else:
            values |= {control: ["old"] for control in controls}
            old = as_shown("\n".join(["old"] * len(controls)))
        values[f"{SHOWN}{name}"] = [old]
    return values


def shown_values(form):
    return {name: value for name, value in form.values.items() if name.startswith(SHOWN)}


def test_no_form_undoes_what_was_changed_after_it_was_opened(world):
    faults, edited = [], set()
    for row, role, form in open_forms(world):
        name, shown = name_of(form.action), shown_values(form)
        covered = {control for each in shown for control in controls_of(form, each.removeprefix(SHOWN))}
        filled = {control for control in form.controls if any(form.values.get(control, []))}
        # A list's ticks only select, and its action then has to be asked for.
        if form.restored and not name.endswith("_changelist"):
            faults.append(f'{name} needs autocomplete="off", or Back brings back an old {form.restored}')
        if not shown:
            if filled and not SUGGESTIONS.fullmatch(name):
                faults.append(f"{name} opens with {filled}. Base its form on EditForm, or list it as a suggestion.")
            continue
        edited.add(name)
        if uncovered := filled - covered - {"choices_right"}:
            faults.append(f"{name} does not say what it showed for {uncovered}")
        for label, values in (("untouched", form.values), ("old", as_old_page(form))):
            with undone():
                reply = send(world, Row("POST", form.action, set(), body=values | {"save": ""}), role)
                again = forms_in(send(world, row, role).content.decode(), world.fill(row.path))
            if any(error.code != "required" for error in reply.form_errors) or reply.complaints or reply.status >= 400:
                faults.append(f"{name}, {label}: {reply}")
            elif name != "admin:institutions_import_confirm" and shown not in map(shown_values, again):
                faults.append(f"{name}, {label}: changed {shown} to {list(map(shown_values, again))}")
    assert not faults, "\n".join(faults)
    assert EDITED - edited == set()
    assert len(edited) > 30
