"""One file, so that one cluster serves all of these however the tests are shared out. Each leaves it whole."""

import signal
from contextlib import contextmanager

import psycopg
import pytest

from tests.conftest import missing
from tests.support import PASSWORD
from tests.support.cluster import WORKERS, Cluster
from tests.support.rosters import ROSTER, as_csv, student_rows
from tests.support.servers import Postgres, Redis, wait_until

pytestmark = pytest.mark.postgresql_pass

UNAVAILABLE = "The service is unavailable for a moment. Try again."
ENVELOPES = {
    "/health/ready": {"error": UNAVAILABLE},
    "/auth/me": {"error": UNAVAILABLE},
    "/courses": {"success": False, "error": {"code": UNAVAILABLE, "message": UNAVAILABLE, "statusCode": 503}},
    "/api/v1/courses": {
        "success": False,
        "data": None,
        "message": UNAVAILABLE,
        "errors": {},
        "code": "SERVICE_UNAVAILABLE",
    },
    "/api/enrollment/csv/template": {"success": False, "error": UNAVAILABLE},
    "/api/users/profile": {"error": UNAVAILABLE},
    "/api/instruments": {"success": False, "message": UNAVAILABLE, "error": "INTERNAL_ERROR", "statusCode": 503},
}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    if not (Postgres.program and Redis.program):
        missing("needs PostgreSQL's server programs and redis-server")
    with Cluster() as cluster:
        yield cluster.start(tmp_path_factory.mktemp("cluster"))


@contextmanager
def down(service):
    service.stop()
    try:
        yield
    finally:
        service.start()


@contextmanager
def hanging(service):
    service.hang()
    try:
        yield
    finally:
        service.wake()


def assert_pages_work(cluster, visitor):
    for _web in cluster.at_each_web(visitor):
        for path in ["/catalog/", "/dashboard/", "/courses", "/api/v1/dashboard"]:
            assert visitor.get(path).status_code == 200, path


def assert_each_worker_works(cluster):
    for other in WORKERS:
        with cluster.paused(other):
            cluster.mail_to(cluster.register())
            cluster.mail_to(cluster.queue_plain_mail())


def failures(cluster, label):
    """The last error of the job with this in its label, once it has failed and been tried again."""
    query = "SELECT error FROM core_job WHERE strpos(label, %s) > 0 AND attempts > 1 AND error <> ''"
    return wait_until(lambda: cluster.rows(query, label), "a second try")[0][0]


def test_an_import_whose_worker_is_killed_finishes_with_each_row_once(cluster):
    school = {"name": "North School", "slug": "north", "emailDomains": ["north.example"]}
    school = cluster.admin.call("POST", "/admin/organizations", **school)["organization"]["id"]
    rows = student_rows(2100)
    file = {"file": ("students.csv", as_csv(ROSTER, *rows[:1500], ("No Address", "?", "x", ""), *rows[1500:]))}
    uploaded = cluster.admin.submit("/staff/institutions/import/upload/", file, institution=school, kind="roster")
    progress = "SELECT rows_done, (SELECT count(*) FROM institutions_studentrecord) FROM institutions_import"

    with psycopg.connect(cluster.postgres.url) as obstacle:
        # The refused row is the last write of the second chunk, so the worker stops with that chunk uncommitted.
        obstacle.execute("LOCK TABLE institutions_refusedrow IN EXCLUSIVE MODE")
        cluster.admin.submit(uploaded.headers["Location"].replace("/columns/", "/confirm/"))
        held = "SELECT application_name FROM pg_stat_activity WHERE wait_event = 'relation' AND query ~ '^INSERT'"
        ((victim,),) = wait_until(lambda: cluster.rows(held), "a worker to reach the second chunk")
        cluster.site.kill(cluster.workers[victim])
        assert cluster.workers[victim].returncode == -signal.SIGKILL
        assert cluster.rows(progress) == [(1000, 1000)]

    try:
        done = "SELECT counts FROM institutions_import WHERE finished_at IS NOT NULL"
        assert wait_until(lambda: cluster.rows(done), "the other worker") == [({"added": 2100, "refused": 1},)]
    finally:
        cluster.start_worker(victim)
    written = cluster.rows("SELECT name, email, enrollment_id FROM institutions_studentrecord ORDER BY enrollment_id")
    assert written == [row[:3] for row in rows]
    assert cluster.rows("SELECT line FROM institutions_refusedrow") == [(1502,)]
    assert cluster.rows("SELECT count(*) FROM core_auditevent WHERE action = 'ROSTER_IMPORTED'") == [(3,)]


def test_an_edit_shows_at_once_in_every_web_process(cluster):
    slug, course, module, lesson = cluster.course("Optics", price=0)
    student, call = cluster.student("Erin Reader"), cluster.admin.call
    student.call("POST", f"/user/enrollments/{slug}")
    outlines = ["/catalog/{}/", f"/learn/{{}}/{lesson}/", "/courses/{}", "/api/v1/courses/{}"]
    lessons = [f"/learn/{{}}/{lesson}/", f"/courses/{{}}/lessons/{lesson}", f"/api/v1/courses/{{}}/lessons/{lesson}"]

    def read(paths):
        return [student.get(path.format(slug)).text for _web in cluster.at_each_web(student) for path in paths]

    for method, path, field, old, new, shown_at in [
        ("PATCH", f"/admin/courses/{course}", "title", "Optics", "Lenses", ["/catalog/", "/dashboard/", *outlines]),
        ("PUT", f"/admin/modules/{module}", "title", "Basics", "Groundwork", outlines),
        ("PUT", f"/admin/lessons/{lesson}", "title", "Prisms", "Mirrors", outlines),
        ("PUT", f"/admin/lessons/{lesson}", "article_content", "Light bends.", "Light bounces.", lessons),
    ]:
        assert all(old in text for text in read(shown_at))
        call(method, path, **{field: new})
        assert all(new in text and old not in text for text in read(shown_at)), new

    call("PATCH", f"/admin/courses/{course}", slug=(slug := "renamed"))
    assert all(f"/learn/renamed/{lesson}/" in text and "/learn/course-" not in text for text in read(outlines[:2]))
    call("PATCH", f"/admin/courses/{course}", isPublished=False)
    assert not any("Light bounces." in text or "Lenses" in text for text in read(["/catalog/", *lessons]))


def test_nothing_private_reaches_another_person_through_a_cache(cluster):
    slug, course, _module, lesson = cluster.course("Acoustics", price=0)
    owner, other, stranger = cluster.student("Olga Owner"), cluster.student("Nico Neighbour"), cluster.visitor()
    owner.call("POST", f"/user/enrollments/{slug}")
    cluster.admin.call("PATCH", f"/admin/courses/{course}", price=40)
    pages = ["/catalog/", f"/catalog/{slug}/", f"/learn/{slug}/{lesson}/", "/dashboard/", "/account/"]
    paths = [*pages, "/auth/me", f"/courses/{slug}/lessons/{lesson}", f"/api/v1/courses/{slug}/lessons/{lesson}"]
    progress = [f"/catalog/{slug}/", f"/courses/{slug}", f"/api/v1/courses/{slug}", "/api/v1/dashboard"]
    secrets = ["Olga", owner.email, "Light bends."]

    def without_tokens(reply):
        return [line for line in reply.text.splitlines() if "csrf" not in line.lower()]

    unstarted = [without_tokens(other.get(path)) for path in progress]
    owner.call("POST", f"/user/lessons/{lesson}/complete", courseId=slug)
    for _web in cluster.at_each_web(owner, other, stranger):
        replies = [owner.get(path).raise_for_status() for path in paths + progress]
        assert all(any(secret in reply.text for reply in replies) for secret in secrets)
        for reply in replies:
            assert "no-store" in reply.headers.get("Cache-Control", ""), reply.url
        for reply in [visitor.get(path) for visitor in (other, stranger) for path in paths]:
            assert not [secret for secret in secrets if secret in reply.text], reply.url
        assert [without_tokens(other.get(path)) for path in progress] == unstarted

    cookies = dict(owner.cookies)
    owner.call("POST", "/auth/logout-all")
    owner.cookies = cookies
    for _web in cluster.at_each_web(owner):
        assert (owner.get("/dashboard/").status_code, owner.get("/auth/me").status_code) == (302, 401)


@pytest.mark.parametrize("fault", [down, hanging])
def test_without_redis_the_site_goes_on_and_so_do_sign_in_links(cluster, fault):
    student, guesser = cluster.student("Rae Steady"), cluster.visitor()

    def cache_states():
        return {student.get("/health/ready").json()["cache"] for _web in cluster.at_each_web(student)}

    with fault(cluster.redis):
        assert_pages_work(cluster, cluster.visitor().sign_in(student.email))
        assert cache_states() == {"unreachable"}
        waiting = [cluster.register(web=web) for web in (0, 1)]
        for _web in cluster.at_each_web(guesser):
            guess = {"email": student.email, "password": "a wrong guess"}
            # Ten a minute, and a new minute may begin among them.
            assert 429 in (guesser.post("/auth/login", json=guess).status_code for _try in range(21))
        for email in waiting:
            cluster.mail_to(email)

    wait_until(lambda: cache_states() == {"ok"}, "the web processes to use Redis again")
    assert_each_worker_works(cluster)


@pytest.mark.parametrize(("fault", "error"), [(down, "refused"), (hanging, "timed out")])
def test_no_page_waits_on_the_mail_server_and_mail_is_tried_again(cluster, fault, error):
    with fault(cluster.smtp):
        email = cluster.register()
        assert error in failures(cluster, email)
        assert_pages_work(cluster, cluster.admin)
    cluster.mail_to(email)


def test_no_request_talks_to_the_mail_server_or_the_video_host(cluster):
    slug, _course, _module, lesson = cluster.course("Waves")
    guid = cluster.bunny.add(status=4, length=90)
    unfinished = "SELECT 1 FROM core_job WHERE finished_at IS NULL"
    wait_until(lambda: not cluster.rows(unfinished), "earlier jobs")
    with cluster.paused(*WORKERS):
        calls = len(cluster.smtp.calls), len(cluster.bunny.calls)
        email = cluster.register()
        assert cluster.visitor().submit("/account/forgot/", email=email).status_code == 302
        cluster.admin.call("PUT", f"/admin/lessons/{lesson}", content_type="video", bunny_video_id=guid)
        assert "being prepared" in cluster.admin.get(f"/learn/{slug}/{lesson}/").text
        assert guid in cluster.admin.get(f"/api/v1/courses/{slug}/lessons/{lesson}").text
        assert cluster.admin.get(f"/staff/courses/lesson/{lesson}/change/").status_code == 200
        assert (len(cluster.smtp.calls), len(cluster.bunny.calls)) == calls
    wait_until(lambda: not cluster.rows(unfinished), "the workers")
    assert len(set(cluster.smtp.texts_to(email))) == 2
    assert guid in "".join(cluster.bunny.calls)


@pytest.mark.parametrize(("fault", "error"), [(down, "could not be reached"), (hanging, "did not answer")])
def test_no_page_waits_on_the_video_host_and_it_is_asked_again(cluster, fault, error):
    slug, _course, module, _lesson = cluster.course("Colour")
    guid, title = cluster.bunny.add(status=4, length=754), f"Film while {fault.__name__}"
    with fault(cluster.bunny):
        lesson = cluster.admin.call("POST", "/admin/lessons", module_id=module, title=title, bunny_video_id=guid)
        lesson = lesson["data"]["id"]
        assert error in cluster.admin.post("/admin/videos/upload", json={"title": "Refused"}).json()["message"]
        assert "being prepared" in cluster.admin.get(f"/learn/{slug}/{lesson}/").text
        assert error in failures(cluster, title)
    # A slow test may have let the job use up its tries. The poll then makes another, and need not wait its turn.
    cluster.rows("UPDATE courses_bunnyvideo SET next_check_at = now() WHERE guid = %s RETURNING 1", guid)
    length = "SELECT 1 FROM courses_lesson WHERE id = %s AND duration = 754"
    wait_until(lambda: cluster.rows(length, lesson), "the video's length")
    assert guid in cluster.admin.get(f"/learn/{slug}/{lesson}/").text


def test_without_postgresql_each_interface_says_503_and_every_process_recovers_by_itself(cluster):
    admin, stranger, logged = cluster.admin, cluster.visitor(), []
    assert_pages_work(cluster, admin)
    with down(cluster.smtp):
        # Only beat sends a job again, so this mail leaves only if beat outlives the fault.
        failures(cluster, waiting := cluster.register())
        cluster.postgres.stop()
    try:
        for _web in cluster.at_each_web(admin, stranger):
            replies = {path: admin.get(path) for path in ENVELOPES}
            assert {path: reply.json() for path, reply in replies.items()} == ENVELOPES
            pages = [admin.get("/dashboard/"), admin.get("/staff/"), stranger.get("/catalog/")]
            pages.append(stranger.submit("/sign-in", login=waiting, password=PASSWORD))
            for page in pages:
                assert "We will be back shortly" in page.text
                assert 'rel="stylesheet"' in page.text
            for reply in [*replies.values(), *pages]:
                assert (reply.status_code, reply.headers.get("Retry-After")) == (503, "5"), reply.url
                logged.append(reply.headers["X-Request-ID"])
            assert admin.get("/health").status_code == 200
        wait_until(lambda: "core.tasks.requeue_jobs" in cluster.site.log.read_text(), "a worker to meet the fault")
    finally:
        cluster.postgres.start()

    assert_pages_work(cluster, admin)
    cluster.mail_to(waiting)
    assert_each_worker_works(cluster)
    log = cluster.site.log.read_text()
    assert [request for request in logged if f"[{request}]" not in log] == []
    assert [secret for secret in [PASSWORD, *admin.cookies.values()] if secret in log] == []


def test_a_restart_of_postgresql_between_two_requests_fails_neither(cluster):
    assert_pages_work(cluster, cluster.admin)
    with down(cluster.postgres):
        pass
    assert_pages_work(cluster, cluster.admin)
