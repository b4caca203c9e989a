"""Sends one row's request as one person, undoes it, and says how it went."""

import io
import json
import re
import zipfile
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, cached_property
from unittest.mock import patch

from django.contrib import messages
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.forms import BaseForm
from django.http import HttpResponseBase
from django.test import RequestFactory
from django.test.client import ClientHandler
from django.urls import Resolver404, resolve

from tests.rights.world import FILES
from tests.support.forms import forms_in

SIGN_IN_FIRST = re.compile(r"/(sign-in|family/sign-in|staff/login/)\?next=")
WRITE = re.compile(r'(INSERT|UPDATE|DELETE) (?!"accounts_signin" SET "last_seen_at")')


@dataclass
class Reply:
    response: HttpResponseBase
    content: bytes
    writes: list
    form_errors: list
    is_action: bool

    @property
    def status(self):
        return self.response.status_code

    @property
    def location(self):
        return self.response.get("Location", "")

    @cached_property
    def told(self):
        return list(messages.get_messages(self.response.wsgi_request))

    @property
    def complaints(self):
        return [str(message) for message in self.told if message.level >= messages.ERROR]

    @property
    def verdict(self):
        """Only a plain "not you" is a refusal. Bad input or a conflict is `stopped`, and says nothing about rights."""
        if self.status >= 500:
            return "crashed"
        if self.status in (401, 403, 404) or SIGN_IN_FIRST.match(self.location):
            return "refused"
        if self.location == "/staff/" and "doesn’t exist" in str(self.told):
            return "refused"
        if self.form_errors and all(error.code == "invalid_choice" for error in self.form_errors):
            return "refused"
        if self.status >= 400 or self.form_errors or self.complaints:
            return "stopped"
        return "refused" if self.is_action and not self.writes else "through"

    def around(self, marker):
        """The text around the marker, if the reply or the workbook in it has it."""
        at = self.text.lower().find(marker)
        return self.text[max(at - 60, 0) : at + 40] if at >= 0 else ""

    @cached_property
    def text(self):
        content = self.content
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                content = b"".join(archive.read(name) for name in archive.namelist())
        return f"{self.response.headers} {content.decode(errors='replace')}"

    def __str__(self):
        said = self.content[:200] if "json" in self.response.get("Content-Type", "") else self.location
        return f"{self.status} {said} {self.form_errors or ''} {self.complaints or ''}"


class Sender(RequestFactory):
    """Django's test client copies each template's context, which here would cost more than the pages do."""

    handler = ClientHandler(enforce_csrf_checks=False)

    def request(self, **request):
        return self.handler(self._base_environ(**request))


@cache
def route_of(path):
    """The route at a path, and whether it is a contract's."""
    path = path.partition("?")[0]
    try:
        return resolve(path, "lms.api.urls"), True
    except Resolver404:
        return resolve(path), False


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def ask(world, row, role, **changes):
    with undone():
        return send(world, row, role, **changes)


def send(world, row, role, method=None):
    path, body, method = world.fill(row.path), world.fill(row.body), method or row.method
    if body.pop("as_shown", False):
        shown = [form.values for form in forms_in(world.pages.get(path, "")) if form.id.endswith("_form")]
        body = {name: values for name, values in next(iter(shown), {}).items() if name != "csrfmiddlewaretoken"} | body
    uploads = {name: SimpleUploadedFile(*FILES[value]) for name, value in body.items() if str(value) in FILES}
    is_contract = route_of(path)[1]
    has_token = "+token" in row.flags or (is_contract and "+session" not in row.flags)
    headers = (world.tokens if has_token else world.sessions)[role]
    writes, form_errors, add_error = [], [], BaseForm.add_error

    def note_write(execute, sql, *rest):
        if WRITE.match(sql):
            writes.append(sql)
        return execute(sql, *rest)

    def note_error(form, name, error):
        add_error(form, name, error)
        form_errors.extend(each for errors in form.errors.as_data().values() for each in errors)

    with connection.execute_wrapper(note_write), patch.object(BaseForm, "add_error", note_error):
        if method == "POST" and (uploads or not is_contract):
            response = Sender().post(path, body | uploads, headers=headers)
        else:
            data = json.dumps(body) if is_contract and method != "GET" else ""
            response = Sender().generic(method, path, data, "application/json", headers=headers)
        content = response.getvalue()
    if method == "GET" and path.endswith("/change/") and response.status_code == 200:
        world.pages[path] = content.decode()
    return Reply(response, content, writes, form_errors, bool(row.action))
