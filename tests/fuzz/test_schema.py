"""Schemathesis calls every operation as every role, in process: no 5xx, and no reply outside the schema.

FUZZ_EXAMPLES asks for a longer run, on either database, and FUZZ_SEED for other cases.
"""

import os
from collections import Counter, defaultdict
from datetime import date
from random import Random
from uuid import UUID

import pytest
import schemathesis
from django.core import signals
from django.core.handlers.wsgi import WSGIHandler
from django.db import close_old_connections, connection, transaction
from django.http import HttpResponse, JsonResponse
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.core.control import SkipTest
from schemathesis.errors import FailureGroup
from schemathesis.specs.openapi.checks import content_type_conformance, response_schema_conformance

from lms.api.learning.health import HealthView
from tests.fuzz.world import World
from tests.support.api import GENERAL_STATUSES, token_for

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 3))
SEED = os.environ.get("FUZZ_SEED", "1")
SITE = "http://testserver"
#: The share of operations that must succeed for some role. Most of the rest redirect, or need a cookie or a secret.
REACH = 0.9
#: How often a real value takes the place of a generated one, after each operation's first case.
REALISM = 0.85


def declared_status(_context, response, case):
    """Every operation has a default response, so Schemathesis's own check of the status could never fail."""
    status = response.status_code
    if str(status) not in case.operation.definition.raw["responses"] and status not in GENERAL_STATUSES:
        raise AssertionError("Undeclared status")


CHECKS = [not_a_server_error, declared_status, content_type_conformance, response_schema_conformance]


def close_objects(part):
    """JSON Schema lets a reply hold members that it does not list. Here that is a fault."""
    if isinstance(part, dict):
        if part.get("type") == "object" and "properties" in part:
            part["additionalProperties"] = False
        part = list(part.values())
    for member in part if isinstance(part, list) else []:
        close_objects(member)


@pytest.fixture
def schema(db, settings):
    settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, "localhost"]
    # As in Django's test client: closing the connection would end the test's transaction.
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    options = {"generation": {"with-security-parameters": False}, "analysis": {"constants": {"enabled": False}}}
    config = schemathesis.Config.from_dict(options)
    loaded = schemathesis.openapi.from_wsgi("/docs/openapi.json", WSGIHandler(), config=config)
    close_objects([each["responses"] for path in loaded.raw_schema["paths"].values() for each in path.values()])
    yield loaded
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


def generated(operation, mode):
    cases = []

    @seed(f"{SEED} {operation.label}")
    @settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    @given(operation.as_strategy(mode))
    def collect(case):
        cases.append(case)

    try:
        collect()
    except (Unsatisfiable, SkipTest):
        assert mode is GenerationMode.NEGATIVE, f"No valid request can be made for {operation.label}"
    return cases


def made_real(part, known, is_chosen):
    """Generated data, with real values for some of the names that the world knows."""
    if isinstance(part, list):
        return [made_real(member, known, is_chosen) for member in part]
    if not isinstance(part, dict):
        return part
    real = {name: known[name] for name in part if name in known and is_chosen()}
    real = {name: str(value) if isinstance(value, UUID | date) else value for name, value in real.items()}
    return {name: real[name] if name in real else made_real(value, known, is_chosen) for name, value in part.items()}


def cases_for(operation, known, random):
    """The first is the least that the schema allows, all of it real."""
    # Any text is a valid id, and searching for one that is not is slow.
    modes = GenerationMode if operation.body or operation.query else [GenerationMode.POSITIVE]
    for place, case in enumerate(case for mode in modes for case in generated(operation, mode)):
        for part in ("path_parameters", "query", "body"):
            # Only a multipart body can carry a file, though any part may have a member of that name.
            takes_files = part == "body" and case.media_type == "multipart/form-data"
            real = {name: value for name, value in known.items() if takes_files or not isinstance(value, bytes)}
            value = made_real(getattr(case, part), real, lambda first=not place: first or random.random() < REALISM)
            setattr(case, part, value)
        yield case


def call(case, token):
    headers = {"Accept-Encoding": "identity"} | ({"Authorization": f"Bearer {token}"} if token else {})
    with transaction.atomic():
        response = case.call(SITE, headers=headers)
        if response.status_code < 400 and case.method.upper() != "GET":
            # Foreign keys are checked at commit, which never comes.
            connection.check_constraints()
        transaction.set_rollback(True)
    return response


def replies(operation, world, tokens):
    """Every role sends the first case. Each later one is sent by one role, most often one that was let in."""
    random, weights = Random(f"{SEED} {operation.label}"), {}
    first, *later = cases_for(operation, world.values_for(operation.label), random)
    for role, token in tokens.items():
        response = call(first, token)
        weights[role] = 1 if response.status_code in (401, 403) else 20
        yield role, first, response
    for case in later:
        [role] = random.choices(list(weights), list(weights.values()))
        yield role, case, call(case, tokens[role])


def test_every_reply_to_every_role_is_within_the_schema(schema, home, office, bunny):
    world = World(office)
    tokens = {role: user and token_for(user) for role, user in world.people.items()}
    operations = [result.ok() for result in schema.get_all_operations()]
    faults, statuses, reached = {}, Counter(), defaultdict(set)
    for operation in operations:
        for role, case, response in replies(operation, world, tokens):
            statuses[response.status_code] += 1
            if response.status_code < 300:
                reached[role].add(operation.label)
            try:
                case.validate_response(response, checks=CHECKS)
            except FailureGroup as failure:
                faults.setdefault(f"{operation.label} gave {response.status_code}", f"{role}: {failure.message}")

    missed = {operation.label for operation in operations}.difference(*reached.values())
    share = 1 - len(missed) / len(operations)
    print(f"{statuses.total()} replies: {dict(sorted(statuses.items()))}")
    print(f"{share:.0%} of {len(operations)} operations gave a 2xx. These did not: {sorted(missed)}")
    if faults:
        pytest.fail("\n".join(f"{what} to the {how}" for what, how in faults.items()), pytrace=False)
    assert share >= REACH
    # A role whose token had stopped working would be one more visitor.
    assert [role for role in tokens if not reached[role] - reached["visitor"]] == ["visitor"]


def test_the_checks_notice_a_reply_that_is_wrong(schema, monkeypatch):
    case = schema["/health"]["GET"].Case()
    sound = call(case, None).json()
    wrong = {
        "Server error": JsonResponse({"error": "Broken"}, status=500),
        "Undeclared status": JsonResponse({"error": "Gone"}, status=410),
        "Undocumented Content-Type": HttpResponse("<p>Well</p>"),
        "is a required property": JsonResponse({}),
        "Additional properties": JsonResponse({**sound, "secret": 1}),
    }
    for words, reply in wrong.items():
        monkeypatch.setattr(HealthView, "dispatch", lambda *_, reply=reply: reply)
        with pytest.raises(FailureGroup, match=words):
            case.validate_response(call(case, None), checks=CHECKS)
