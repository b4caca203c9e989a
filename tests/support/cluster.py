"""Two web processes, two workers and beat, with a PostgreSQL, a Redis, a mail server and a video host of their own."""

import json
import re
import signal
from contextlib import ExitStack, contextmanager
from itertools import count

import httpx
import psycopg

from tests.support import PASSWORD
from tests.support.bunny import Bunny
from tests.support.servers import Postgres, Redis, free_port, wait_until
from tests.support.site import ADMIN, Site
from tests.support.smtp import Smtp

WORKERS = ("worker-1", "worker-2")
IMPATIENT = {"JOB_LEASE_SECONDS": "5", "JOB_RETRY_SECONDS": "0.5", "EMAIL_TIMEOUT": "1", "BUNNY_TIMEOUT": "1"}


class Visitor(httpx.Client):
    """One person's browser. Its cookies are good at every web process, as behind a load balancer."""

    def __init__(self, address):
        super().__init__(base_url=address, timeout=60, trust_env=False)

    def submit(self, path, files=None, **fields):
        if "csrftoken" not in self.cookies:
            self.get("/sign-in")
        return self.post(path, data={"csrfmiddlewaretoken": self.cookies["csrftoken"], **fields}, files=files)

    def sign_in(self, email):
        """To the pages, and by cookie to the contracts."""
        assert self.submit("/sign-in", login=email, password=PASSWORD).status_code == 302
        self.call("POST", "/auth/login", email=email, password=PASSWORD)
        return self

    def call(self, method, path, **body):
        reply = self.request(method, path, json=body)
        assert reply.is_success, reply.text
        return reply.json()


class Cluster(ExitStack):
    def start(self, folder):
        self.postgres, self.redis = self.enter_context(Postgres()), self.enter_context(Redis())
        self.smtp, self.bunny = self.enter_context(Smtp()), self.enter_context(Bunny())
        ports, self.numbers = [free_port(), free_port()], count(1)
        self.webs = [f"http://127.0.0.1:{port}" for port in ports]
        settings = {"DATABASE_URL": self.postgres.url, "REDIS_URL": self.redis.url, "SITE_URL": self.webs[0]}
        settings |= {**IMPATIENT, **self.smtp.environment, **self.bunny.environment, "TRUSTED_PROXIES": "1"}
        self.site = self.enter_context(Site(folder, **settings))
        webs = [self.site.start("web", "--port", port, "--workers", 1) for port in ports]
        self.site.run("setup")
        self.workers = {}
        for name in WORKERS:
            self.start_worker(name)
        self.site.start("beat")
        for process, port in zip(webs, ports, strict=True):
            self.site.client_of(process, port).close()
        self.admin = self.visitor().sign_in(ADMIN)
        return self

    def start_worker(self, name):
        # PostgreSQL then says whose each connection is.
        self.workers[name] = self.site.start("worker", PGAPPNAME=name)

    def visitor(self):
        """Each comes from a network address of their own, so that no test uses up another's rate limits."""
        visitor = Visitor(self.webs[0])
        visitor.headers["X-Forwarded-For"] = f"192.0.2.{next(self.numbers)}"
        self.callback(visitor.close)
        return visitor

    def at_each_web(self, *visitors):
        for address in self.webs:
            for visitor in visitors:
                visitor.base_url = address
            yield address

    def rows(self, query, *values):
        with psycopg.connect(self.postgres.url) as database:
            return database.execute(query, values).fetchall()

    @contextmanager
    def paused(self, *workers):
        for name in workers:
            self.workers[name].send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            for name in workers:
                self.workers[name].send_signal(signal.SIGCONT)

    def register(self, name="Sam Student", web=0):
        """A write that queues a mail. Gives the address that it is for."""
        email = f"person{next(self.numbers)}@example.org"
        self.visitor().call("POST", f"{self.webs[web]}/auth/register", name=name, email=email, password=PASSWORD)
        return email

    def queue_plain_mail(self):
        """A job as 1.0 wrote it, which reaches a worker only through beat and the broker. Gives its address."""
        email = f"person{next(self.numbers)}@example.org"
        self.rows(
            "INSERT INTO core_job (id, created_at, run_at, kind, label, payload, status, attempts, steps_done, "
            "steps_total, error) VALUES (gen_random_uuid(), now(), now(), 'mail', '', %s, 'waiting', 0, 0, 0, '') "
            "RETURNING id",
            json.dumps({"to": email, "subject": "News", "paragraphs": ["Hello"]}),
        )
        return email

    def mail_to(self, email):
        return wait_until(lambda: self.smtp.texts_to(email), f"the mail to {email}")[0]

    def student(self, name):
        email, student = self.register(name), self.visitor()
        student.get(re.search(r"http\S+token=\S+", self.mail_to(email))[0])
        student.email = email
        return student.sign_in(email)

    def course(self, title, **facts):
        """A published course. Gives its slug, and the ids of the course, its module and its one lesson."""
        slug, call = f"course-{next(self.numbers)}", self.admin.call
        course = call("POST", "/admin/courses", title=title, slug=slug, isPublished=True, **facts)["course"]["id"]
        module = call("POST", "/admin/modules", course_id=course, title="Basics")["data"]["id"]
        lesson = {"title": "Prisms", "content_type": "article", "article_content": "Light bends."}
        return slug, course, module, call("POST", "/admin/lessons", module_id=module, **lesson)["data"]["id"]
