"""A client for the questions, and ways to read the facts on a page without its markup."""

import hashlib
import html
import io
import re
from urllib.parse import urljoin

from django.conf import settings
from django.test import Client, override_settings


def plain_static_files():
    """Pages then render without `collectstatic`."""
    plain = {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"}
    return override_settings(STORAGES=settings.STORAGES | {"staticfiles": plain})


class Browser(Client):
    """Follows redirects, since any page may have moved."""

    def page(self, path):
        reply, address = self.get(path), path
        # With `follow=True`, Django's client drops the query of a 307 or 308, which no browser does.
        for _hop in range(5):
            if "Location" in reply:
                reply = self.get(address := urljoin(address, reply["Location"]))
        assert reply.status_code == 200, f"{path} answered {reply.status_code}"
        assert "sign-in" not in reply.request["PATH_INFO"], f"{path} asked for a sign-in"
        return reply

    def send(self, path, method="post", **body):
        return getattr(self, method)(path, body, content_type="application/json")


def text_of(markup):
    markup = re.sub(r"(?s)<(head|script|style|svg|template)\b.*?</\1>", "", markup)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def facts(reply, *patterns):
    """Each different piece of a page's or a PDF's text that one of the patterns matches."""
    if reply["Content-Type"] == "application/pdf":
        from pypdf import PdfReader

        text = " ".join(
            word for page in PdfReader(io.BytesIO(reply.getvalue())).pages for word in page.extract_text().split()
        )
    else:
        text = text_of(reply.text)
    return sorted(set(_found(text, patterns)))


def rows(reply, subject, *patterns):
    """What the patterns match in each list item or table row that the first of them matches."""
    innermost = re.findall(r"(?s)<(?:li|tr)\b(?:(?!<(?:li|tr)\b).)*?</(?:li|tr)>", reply.text)
    texts = [text for text in map(text_of, innermost) if re.search(subject, text)]
    return [" | ".join(dict.fromkeys(_found(text, [subject, *patterns]))) for text in texts]


def ticked(reply):
    """The value of each ticked box and chosen radio button of a page's forms, by name."""
    tags = [tag for tag in re.findall(r"<input\b[^>]*>", reply.text) if re.search(r"\schecked\b", tag)]
    inputs = [dict(re.findall(r'\s(name|value)="([^"]*)"', tag)) for tag in tags]
    return {each["name"]: each.get("value", "on") for each in inputs if "name" in each}


def fingerprint(reply):
    return hashlib.sha256(reply.getvalue()).hexdigest()[:16]


def _found(text, patterns):
    return [match[0] for pattern in patterns for match in re.finditer(pattern, text)]
