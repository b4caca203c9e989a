"""Double clicks, old pages and a rush at a deadline, against a real web server."""

import contextlib
import http.client
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from urllib.parse import urlencode

import pytest

from assessments.models.quizzes import GRACE
from tests.support import seeding
from tests.support.assessments import ALL_RIGHT
from tests.support.forms import Tab
from tests.support.site import Site

pytestmark = pytest.mark.postgresql_pass

STUDENTS = 200
SECRET = "s" * 32


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("site"), DATABASE_LOCK_SECONDS="120") as site:
        site.run("setup")
        _process, site.client = site.start_server("web")
        yield site


@pytest.fixture
def database(site):
    with contextlib.closing(sqlite3.connect(site.folder / "data/lectern.sqlite3", 60, isolation_level=None)) as link:
        yield link


def test_a_double_click_bills_once_and_an_old_page_undoes_nothing(site, database):
    school = seeding.seed(site, seeding.a_school)
    site.client.cookies.update(school["cookies"])
    tab = Tab(site.client, "/staff/payments/batchfee/add/", "amount")
    form = {"name": "Books", "amount": "15", "batch": school["batch"], "first_due_on": "2020-01-01"}
    with ThreadPoolExecutor(6) as clicks:
        assert [reply.status_code for reply in clicks.map(tab.send, [form] * 6)] == [302] * 6
    assert database.execute("SELECT count(*) FROM payments_due WHERE amount = 15").fetchone() == (1,)

    old, new = (Tab(site.client, f"/staff/payments/batchfee/{school['fee']}/change/", "name") for _tab in range(2))
    new.send({"amount": "45"})
    old.send({"name": "Termly tuition"})
    assert database.execute("SELECT amount FROM payments_batchfee WHERE name = 'Termly tuition'").fetchall() == [(45,)]


def test_every_answer_sent_in_time_counts_however_long_it_waits(site, database):
    papers = seeding.seed(site, seeding.an_exam, STUDENTS)
    body, links = urlencode({**ALL_RIGHT, "csrfmiddlewaretoken": SECRET}, doseq=True), []
    # While this holds the database, the server's threads wait for it and the other requests wait for them.
    database.execute("BEGIN IMMEDIATE")
    for address, cookies in papers:
        links.append(link := http.client.HTTPConnection("127.0.0.1", site.client.base_url.port, timeout=120))
        headers = {
            "Content-Type": "application/x-www-form-urlencoded",
            "Cookie": f"csrftoken={SECRET}; sessionid={cookies['sessionid']}",
        }
        link.request("POST", address, body, headers)
    deadline = datetime.now(UTC).replace(tzinfo=None)
    database.execute("UPDATE assessments_attempt SET deadline = ?", [str(deadline)])
    time.sleep(GRACE.total_seconds() + 1)
    database.execute("COMMIT")
    assert {link.getresponse().status for link in links} == {302}
    scores = database.execute("SELECT score, count(*) FROM assessments_attempt GROUP BY score").fetchall()
    assert scores == [(5, STUDENTS)]
