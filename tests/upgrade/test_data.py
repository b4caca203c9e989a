"""Release 1.0's backup is restored and migrated, and must then answer as 1.0 did."""

import json
import zipfile
from contextlib import ExitStack

import pytest
from django.db import connection

from tests.conftest import missing
from tests.support.servers import Postgres
from tests.upgrade.changed import SINCE_1_0
from tests.upgrade.checkouts import RELEASE_1_0, Checkout
from tests.upgrade.comparing import differences, has_crashed

RECORDED = RELEASE_1_0.read("answers.json")
TOPICS = sorted({name.partition(":")[0] for name in RECORDED})


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    """From a site of its own, on the kind of database that this pass uses."""
    with ExitStack() as servers:
        settings = {}
        if connection.vendor == "postgresql":
            if not Postgres.program:
                missing("needs PostgreSQL's server programs")
            settings["DATABASE_URL"] = servers.enter_context(Postgres()).url
        return Checkout(tmp_path_factory.mktemp("upgraded"), RELEASE_1_0, **settings).answers()


@pytest.mark.parametrize("topic", TOPICS)
def test_the_upgraded_site_answers_as_1_0_did(answers, topic):
    faults = []
    for name, recorded in RELEASE_1_0.read("answers.json").items():
        if not name.startswith(f"{topic}:"):
            continue
        if name not in answers:
            faults.append(f"{name}: is no longer asked")
        elif has_crashed(answers[name]):
            faults.append(f"{name}: {answers[name]['crashed']}")
        else:
            expected = SINCE_1_0[name](recorded) if name in SINCE_1_0 else recorded
            faults += [f"{name}: {fault}" for fault in differences(expected, answers[name], "answer")]
    assert not faults, "\n".join(faults)


def test_1_0_has_answered_every_question(answers):
    assert sorted({*answers, *SINCE_1_0} - set(RECORDED)) == [], "Record their answers: see README.md."


def test_the_backup_has_rows_in_every_table():
    with zipfile.ZipFile(RELEASE_1_0.backup) as archive:
        assert json.loads(archive.read("manifest.json"))["format"] == 1
        tables = {name: archive.read(name).splitlines() for name in archive.namelist() if name.startswith("tables/")}
    assert "tables/accounts_user.jsonl" in tables
    assert [name for name, (_columns, *rows) in tables.items() if not rows] == []


def test_a_job_of_every_kind_waits_in_the_backup_and_was_run_to_its_end():
    kinds = RELEASE_1_0.surface()["job kinds"]
    assert RECORDED["jobs: kinds that wait"] == kinds
    for kind in kinds:
        assert {status for status, _error in RECORDED[f"jobs: running {kind}"]["jobs"].values()} == {"done"}


@pytest.mark.parametrize(
    ("today", "faults"),
    [
        ({"dues": [{"paid": False, "id": 2}, {"paid": True, "id": 1, "note": ""}], "more": 1}, []),
        ({}, [".dues is gone"]),
        ({"dues": [{"paid": True, "id": 1}]}, ['.dues lost {"id": 2, "paid": false}']),
        ({"dues": [{"paid": True, "id": 1}, {"paid": False, "id": 2}, 3]}, [".dues gained 3"]),
        ({"dues": [{"paid": 1, "id": 1}, {"paid": False, "id": 2}]}, [".dues[0].paid was true and is 1"]),
    ],
)
def test_an_answer_may_gain_fields_and_change_its_order_and_nothing_else(today, faults):
    assert list(differences({"dues": [{"id": 1, "paid": True}, {"id": 2, "paid": False}]}, today)) == faults
