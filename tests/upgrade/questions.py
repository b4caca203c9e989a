"""What a restored site is asked. Release 1.0 and today's code both run this file, and must answer alike.

So it imports only what both have, and otherwise goes through HTTP, commands and the names of tasks.
"""

import io
import json
import re
import traceback
import zipfile
from collections import Counter
from datetime import UTC, datetime, timedelta
from functools import partial
from string import Template

import time_machine
from celery import current_app
from django.contrib.admin.models import LogEntry
from django.contrib.auth.models import Group, Permission
from django.contrib.contenttypes.models import ContentType
from django.core import mail
from django.core.management import call_command
from django.db import transaction
from django.test import override_settings
from django.utils import timezone
from icalendar import Calendar
from openpyxl import load_workbook

from accounts.models import User
from core.models import Job
from courses.access import access_to
from courses.models import Course, Lesson
from lms import models
from tests.support.accounts import App
from tests.support.bunny import Bunny

from .browsing import Browser, facts, fingerprint, plain_static_files, rows, text_of, ticked

NEW_PASSWORD = "cedar-Harbour-71"

PERSON = (
    r"\b(?:Sam|Amina|Bruno|Chen|Dalia|Mina|Tariq|Lio|Pia|Ravi|Kai|Zoya|Yara|Lena|Mateo|Otto|Rosa|Umar|Erased person)\b"
)
BATCH = r"Physics morning|Physics evening|Guitar|Chess club|Choir|First year"
FEE = r"Tuition|Strings|Laboratory"
MONEY = r"[A-Z]{3} \d+(?:,\d{3})*(?:\.\d+)?"
DAY = r"\b\d\d? (?:Jan|Feb|Mar|Apr|May)"
HOURS = r"\d\d:\d\d–\d\d:\d\d"
SHARE = r"[\d.]+ (?:out )?of \d+|[\d.]+%"
RECEIPT = r"\b[A-Z]+-\d{6}\b"
STANDING = r"(?i)\b(?:unpaid|paid|waived|overdue|under review|refunded|rejected)\b"

#: By topic: who asks, and the address. `$name` is the id of a person, batch or row in issued.json.
CONTRACTS = {
    "people": """
        root         /admin/users?limit=100
        root         /admin/organizations
        root         /api/superadmin/institutions
        rita         /api/admin/users?limit=100
        rita         /api/enrollment/organization/$school?limit=100
        rita         /api/enrollment/stats/$school
        dean         /api/admin/students
        dean         /api/admin/lecturers
        dean         /api/users/dashboard-stats
        dean         /institutions/$college/students
        rosa,chen    /auth/institution-status
        rosa         /api/users/profile
        sam,mina     /api/auth/me
        sam          /api/v1/auth/me
        rita         /api/admin/system/audit?action=DUE_WAIVED
        rita         /api/admin/system/audit?action=WARD_STATUS_CHANGED
    """,
    "sign-ins": """
        learning,school,campus,mobile,ended  /auth/me
    """,
    "seats": """
        rita         /api/batches
        tara         /api/batches/teacher/$morning
        omar         /api/batches/teacher/$evening
        omar         /api/batches/teacher/$guitar
        amina,bruno,chen,mina  /api/batches/my
        rita         /api/batch-requests
        rita         /api/instruments
        rita         /api/admin/settings/working-days
        rita         /api/admin/settings/working-times
    """,
    "classes": """
        mina         /api/batches/my/$morning/schedule
        mina         /api/batches/my/$guitar/schedule
        sam          /api/batches/my/$evening/schedule
        sam          /api/batches/my/$evening/zoom
        rita         /api/holidays
        sam,mina     /api/announcements
    """,
    "marks": """
        amina        /api/attendance/my?limit=100
        sam,amina,bruno,chen,mina  /api/attendance/my/summary
    """,
    "money": """
        root         /admin/payments?limit=100
        rita,dean    /api/payments?limit=100
        rita         /api/payments/stats
        sam,noor     /api/payments/me
        lena,mateo   /api/v1/payments
        lena         /api/v1/payments/bank-details
    """,
    "courses": """
        visitor      /courses
        visitor      /api/v1/courses/motion/reviews
        sam,bruno,lena,mateo,chen,amina  /user/enrollments
        sam,mina     /courses/motion/progress
        sam,bruno,lena,mateo  /courses/motion/lessons/$paid_lesson
        sam          /api/v1/dashboard
        sam          /api/v1/questions/$question
        rita         /institutions/$school/courses
    """,
    "attempts": """
        sam,amina,mina  /api/v1/quizzes/$quiz
        sam          /api/v1/quizzes/attempts/$failed_attempt
        sam          /api/v1/quizzes/attempts/$passed_attempt
        sam          /api/v1/quizzes/attempts/$open_attempt
        sam,mina     /api/v1/assignments/$assignment
    """,
    "certificates": """
        sam,bruno,lena,rosa  /api/v1/certificates
    """,
}

TOPICS = []


def topic(questions):
    """Declare a generator of questions: each one's name, and a function that gives its answer as JSON."""
    TOPICS.append(questions)
    return questions


class Site:
    """The restored site, and the ids and secrets that the release issued."""

    def __init__(self, folder):
        self.folder = folder
        self.issued = json.loads((folder / "issued.json").read_text("utf-8"))
        self.ids = self.issued["people"] | self.issued["batches"] | self.issued["rows"]

    def address(self, path):
        return Template(path).substitute(self.ids)

    def browser(self, who):
        browser = Browser()
        if who != "visitor":
            browser.cookies["sessionid"] = self.issued["sessions"][who]
        return browser

    def page(self, who, path):
        return self.browser(who).page(self.address(path))

    def client(self, who):
        return Browser(headers={} if who == "visitor" else {"Authorization": f"Bearer {self.issued['tokens'][who]}"})

    def reply(self, who, path):
        reply = self.client(who).get(self.address(path))
        return {"status": reply.status_code, "body": reply.json()}

    def read(self, who, path, reader, *patterns):
        """A question about a page, which `reader` answers."""
        return f"{who} opens {path}", lambda: reader(self.page(who, path), *patterns)


def ask_all(folder):
    site = Site(folder)
    with plain_static_files():
        return {f"{name}: {question}": _answer(ask) for name, question, ask in _questions(site)}


def _questions(site):
    for name, table in CONTRACTS.items():
        for people, path in map(str.split, table.strip().splitlines()):
            for who in people.split(","):
                yield name, f"{who} gets {path}", partial(site.reply, who, path)
    for questions in TOPICS:
        for question, ask in questions(site):
            yield questions.__name__.replace("_", "-"), question, ask


def _answer(ask):
    """Whatever a question writes is undone, and one that crashes hides no other."""
    mail.outbox = []
    undone = transaction.atomic()
    # As in Django's own tests, so that a durable transaction may open inside it.
    undone._from_testcase = True
    with undone:
        try:
            return ask()
        except Exception:
            return {"crashed": traceback.format_exc(limit=-3)}
        finally:
            transaction.set_rollback(True)


def signed_in_as(browser):
    reply = browser.get("/account/")
    return re.search(r'name="name" value="([^"]*)"', reply.text)[1] if reply.status_code == 200 else None


def run_task(name, *arguments):
    current_app.tasks[name](*arguments)


def run_jobs():
    """Those that are due, and then the mail that they queue."""
    for _round in range(3):
        run_task("core.tasks.run_jobs", [str(pk) for pk in Job.objects.due().values_list("pk", flat=True)])


def later(**span):
    return time_machine.travel(timezone.now() + timedelta(**span), tick=False)


def sent(*patterns):
    """Each mail's recipient, and the facts in it."""
    texts = [(each.to[0], " ".join(f"{each.subject} {each.body}".split())) for each in mail.outbox]
    return [" | ".join([to, *sorted(set(re.findall("|".join(patterns), text)))]) for to, text in texts]


@topic
def sign_ins(site):
    issued, password = site.issued, site.issued["password"]

    def sign_in(login, password=password, code=None):
        browser = Browser()
        browser.post("/sign-in", {"login": login, "password": password})
        if code:
            browser.post("/sign-in/code", {"otp": code})
        return signed_in_as(browser)

    def refresh(path, cookie, token):
        client = Browser()
        client.cookies[cookie] = issued["refresh_tokens"][token]
        return client.post(path).status_code

    def refresh_on_campus():
        tokens = Browser().send("/api/auth/refresh-token", refreshToken=issued["refresh_tokens"]["campus"]).json()
        return Browser().get("/auth/me", headers={"Authorization": f"Bearer {tokens['accessToken']}"}).json()

    def reset_by_link():
        Browser().post(issued["links"]["tara"], {"password": NEW_PASSWORD})
        return sign_in("tara@example.org", NEW_PASSWORD)

    def reset_by_code():
        email, chosen = "vera@college.example.org", {"newPassword": NEW_PASSWORD, "confirmPassword": NEW_PASSWORD}
        Browser().send("/api/auth/reset-password", email=email, code=issued["reset_code"], **chosen)
        return sign_in(email, NEW_PASSWORD)

    def verify(who, email, password):
        def status():
            return Browser().send("/api/auth/login", email=email, password=password).status_code

        before = status()
        Browser().get(issued["links"][who])
        return {"before": before, "after": status()}

    def enter_by_link():
        browser = Browser()
        browser.post(issued["links"]["karl"])
        return facts(browser.page("/family/"), PERSON)

    def set_up_ward():
        code, temporary = issued["temporary"]
        token = Browser().send("/api/auth/temp-login", tempCode=code, password=temporary).json()["data"]["accessToken"]
        ward = Browser(headers={"Authorization": f"Bearer {token}"})
        ward.send("/api/auth/change-temp-password", tempCode=code, newUsername="tariq", newPassword=NEW_PASSWORD)
        return sign_in("tariq", NEW_PASSWORD)

    for who in "root rita tara ines sam bruno dalia emre noor lena otto wen gus".split():  # noqa: SIM905
        yield f"{who}'s password", partial(sign_in, f"{who}@example.org")
    yield "a password that is not sam's", partial(sign_in, "sam@example.org", NEW_PASSWORD)
    yield "the password of an admin who awaits approval", partial(sign_in, "abel@college.example.org")
    yield "mina's username", partial(sign_in, "mina")
    for who, card_id in issued["card_ids"].items():
        yield f"{who}'s card id", partial(sign_in, card_id)
    second_factor = issued["two_factor"]
    yield "otto's app", lambda: sign_in("otto@example.org", code=App(second_factor["secret"]).code())
    yield "otto's recovery code", partial(sign_in, "otto@example.org", code=second_factor["recovery_code"])
    yield "session cookies", lambda: {who: signed_in_as(site.browser(who)) for who in issued["sessions"]}
    yield "the learning refresh token", partial(refresh, "/auth/refresh", "refresh_token", "learning")
    yield "a spent refresh token", partial(refresh, "/auth/refresh", "refresh_token", "spent")
    yield "the school refresh token", partial(refresh, "/api/auth/refresh", "refreshToken", "school")
    yield "the campus refresh token", refresh_on_campus
    yield "a reset link", reset_by_link
    yield "a reset code", reset_by_code
    yield "a verification link", partial(verify, "nadia", "nadia@example.org", password)
    yield "an activation link", partial(verify, "quinn", "quinn@college.example.org", issued["first_password"])
    yield "a guardian's link", enter_by_link
    yield "a ward's temporary credentials", set_up_ward


@topic
def people(site):
    def claim_record():
        client = Browser()
        client.send("/auth/login", email="ana@college.example.org", password=site.issued["password"])
        status = client.send("/auth/verify-institution", enrollmentId="00103").status_code
        return {
            "status": status,
            "courses": sorted(set(re.findall(r'"slug":"(\w+)"', client.get("/user/enrollments").text))),
        }

    yield "ana claims her roster record", claim_record
    yield "sam's photo", lambda: fingerprint(site.page("sam", site.reply("sam", "/auth/me")["body"]["user"]["image"]))


@topic
def seats(site):
    def finish_move():
        site.client("tara").send(site.address("/api/batch-requests/$move/teacher-review"), decision="APPROVED")
        return facts(site.page("chen", "/classes/?week=2026-03-23"), BATCH)

    yield site.read("root", "/staff/institutions/seat/", rows, BATCH, PERSON, DAY)
    yield "the second teacher approves chen's move", finish_move


@topic
def classes(site):
    for batch in ("morning", "evening", "guitar", "chess"):
        for month in ("2026-02-01", "2026-03-01", "2026-04-01")[: 1 if batch == "chess" else 3]:
            path = f"/teach/batches/${batch}/classes/?month={month}"
            yield site.read("rita", path, rows, rf"{DAY} {HOURS}", SHARE, "Cancelled|Half term|Conference|Spring break")
    yield site.read("mina", "/classes/attachments/$attachment/", fingerprint)


@topic
def marks(site):
    def every_mark(who):
        records = site.reply("rita", f"/api/attendance?limit=100&studentId=${who}")["body"]["data"]
        return [[each["date"][:10], each["batch"]["batchName"], each["status"], each["_id"]] for each in records]

    def register(reply):
        names = {f"mark-{uuid}": who for who, uuid in site.issued["people"].items()}
        return [f"{names[field]} {mark}" for field, mark in ticked(reply).items() if field in names]

    def sheet(reply):
        lines = load_workbook(io.BytesIO(reply.getvalue())).active.values
        return [" | ".join(str(cell or "") for cell in line) for line in lines]

    for who in ("sam", "amina", "bruno", "chen", "dalia", "emre", "mina", "tariq", "lio", "pia", "ravi"):
        yield f"every mark of {who}", partial(every_mark, who)
    # The days before, of and after a move and a leaving; a moved class; and today.
    for day in ("2026-02-23", "2026-02-25", "2026-03-02", "2026-03-04", "2026-03-18"):
        yield site.read("tara", f"/teach/batches/$morning/classes/{day}/register/", register)
    yield site.read("rita", "/teach/batches/$morning/register.xlsx?month=2026-02-01", sheet)


@topic
def calendars(site):
    def events(address):
        calendar = Calendar.from_ical(Browser().page(address).content)
        return [
            f"{each['uid']} {each.start.astimezone(UTC):%Y-%m-%d %H:%M}–{each.end.astimezone(UTC):%H:%M}"
            for each in calendar.walk("VEVENT")
        ]

    for who, address in site.issued["feeds"].items():
        yield f"{who}'s events", partial(events, address)
    yield (
        "sam is shown the same address",
        lambda: site.issued["feeds"]["sam"] in site.page("sam", "/classes/calendar/").text,
    )


@topic
def money(site):
    def dues():
        return rows(site.page("root", "/staff/payments/due/"), MONEY, PERSON, FEE, BATCH, DAY, STANDING)

    def newly_billed(day):
        with time_machine.travel(day, tick=False):
            before = dues()
            run_task("payments.tasks.raise_dues")
            return list((Counter(dues()) - Counter(before)).elements())

    def approve(kind, payment):
        site.client("root").send(f"/admin/payments/{site.issued['waiting_payments'][kind]}/approve")
        return facts(site.page("root", f"/account/payments/${payment}/"), RECEIPT, MONEY)

    def price_with(coupon):
        return facts(site.page("bruno", f"/checkout/motion/?coupon={coupon}"), MONEY)

    yield "every due", dues
    yield "raising dues again today", lambda: newly_billed(timezone.now())
    yield "raising next month's dues", partial(newly_billed, datetime(2026, 4, 1, 12, tzinfo=UTC))
    for who in ("sam", "amina", "chen", "rosa"):
        yield site.read(who, "/classes/fees/", rows, FEE, BATCH, MONEY, DAY, STANDING)
    for who in ("noor", "lena"):
        yield site.read(who, "/account/payments/", rows, MONEY, RECEIPT, STANDING)
    yield site.read("root", "/staff/payments/payment/", rows, MONEY, PERSON, RECEIPT, STANDING)
    paid = "transfer cash euros rupees matched of_the_erased refunded_fee refunded_course with_coupon with_pass gift"
    for payment in paid.split():
        patterns = RECEIPT, MONEY, PERSON, DAY, "Refunded|WELCOME20|FIVEOFF|GIFT"
        yield site.read("root", f"/account/payments/${payment}/receipt.pdf", facts, *patterns)
    yield site.read("noor", "/account/payments/$transfer/proof", fingerprint)
    yield "the school's next receipt", partial(approve, "fee", "pending")
    yield "the platform's next receipt", partial(approve, "course", "pending_course")
    for coupon in ("WELCOME20", "GIFT"):
        yield f"the price with {coupon}", partial(price_with, coupon)
    yield site.read("rita", "/staff/payments/statement/$statement/change/", facts, MONEY, r"NOOR-\d+|Nobody knows")
    yield site.read("root", "/staff/payments/batchfee/", rows, FEE, BATCH, MONEY)
    yield site.read("root", "/staff/courses/accesspass/", rows, PERSON, DAY)


@topic
def attempts(site):
    def run_out_of_time():
        with later(hours=1):
            run_task("assessments.tasks.close_overdue_attempts")
            return site.reply("sam", "/api/v1/quizzes/attempts/$open_attempt")

    for who in ("sam", "amina", "mina"):
        yield site.read(who, "/grades/", rows, "Forces|Drop a ball|Against the clock", SHARE, "Passed")
    yield site.read("root", "/teach/grades/motion/", rows, PERSON, SHARE)
    yield site.read("omar", "/grades/files/$submission/", fingerprint)
    yield "an open attempt runs out of time", run_out_of_time


@topic
def access(site):
    def open_courses():
        people, courses = User.objects.active().order_by("pk"), Course.objects.order_by("slug")
        return [
            f"{who.name} | {course.slug}" for who in people for course in courses if access_to(who, course).is_entitled
        ]

    yield "who may open which course", open_courses


@topic
def certificates(site):
    def verification(code):
        page = site.page("visitor", f"/certificates/{code}/")
        shown = facts(page, PERSON, DAY, code, "María|Clear writing|Motion|is valid|revoked")
        return {"page": shown, "contract": site.reply("visitor", f"/api/v1/certificates/{code}")}

    def printed(code):
        return facts(site.page("sam", f"/certificates/{code}/pdf/"), PERSON, DAY, code, "Motion")

    for who, code in site.issued["certificates"].items():
        yield f"verifying {who}'s", partial(verification, code)
    yield "sam's as a PDF", partial(printed, site.issued["certificates"]["sam"])


@topic
def families(site):
    def choices(who):
        return sorted({"absences", "summary"} & set(ticked(site.page(who, "/family/"))))

    def unsubscribe(link):
        Browser().post(link, follow=True)
        return choices("noor")

    def stored_choices():
        return [[each.user.email, each.absences, each.summary] for each in models.FamilyMail.objects.all()]

    def summarised_weeks():
        return [f"{week.institution.code} {week.monday}" for week in models.SummarisedWeek.objects.all()]

    def summaries_queued(days):
        before = Job.objects.count()
        with later(days=days):
            run_task("lms.tasks.queue_weekly_summaries")
        return Job.objects.count() - before

    for who in ("noor", "idris", "meera"):
        yield site.read(who, "/family/", facts, PERSON, SHARE, r"Grade: \d+", MONEY)
        yield f"the mail that {who} gets", partial(choices, who)
    for ward in ("mina", "tariq"):
        yield site.read("noor", f"/family/${ward}/fees/", rows, FEE, BATCH, MONEY, DAY, RECEIPT, STANDING)
    yield site.read("idris", "/family/$mina/attendance/", rows, BATCH, SHARE, DAY)
    yield site.read("idris", "/family/$mina/progress/", facts, SHARE, "Forces|Drop a ball")
    yield "another family's child", lambda: site.browser("idris").get(site.address("/family/$tariq/")).status_code
    for name, link in site.issued["unsubscribe"].items():
        yield f"noor unsubscribes from {name}", partial(unsubscribe, link)
    yield "stored mail choices", stored_choices
    yield "absences already told of", lambda: [str(each.mark_id) for each in models.AbsenceNotice.objects.all()]
    yield "weeks already summarised", summarised_weeks
    yield "summaries queued again this week", partial(summaries_queued, 0)
    yield "summaries queued next week", partial(summaries_queued, 7)


@topic
def attention(site):
    def thresholds(reply):
        fields = "attendance_below|absences_in_a_row|stalled_days|overdue_days|recent_days|fewest_classes"
        return dict(re.findall(rf'name="({fields})"(?: value="(\d+)")?', reply.text))

    def concerns(reply):
        reasons = "Absences in a row|Low attendance|Stalled progress|Overdue fees"
        _heading, *students = re.split(f"(?={PERSON})", text_of(reply.text))
        return [" | ".join(re.findall("|".join([PERSON, reasons, SHARE, MONEY]), each)) for each in students]

    yield site.read("rita", "/staff/lms/thresholds/$thresholds/change/", thresholds)
    yield site.read("rita", "/staff/lms/attention/", concerns)
    yield site.read("root", "/staff/lms/attention/?institution=$college", concerns)
    yield site.read("tara", "/teach/attention/", concerns)


@topic
def privacy(site):
    def requests():
        return {
            str(each.pk): [each.user.name, each.status, each.reason, str(each.decided_by or ""), str(each.decided_at)]
            for each in models.ErasureRequest.objects.all()
        }

    def withdraw():
        site.browser("lena").post("/account/data/", {"action": "withdraw"})
        return models.ErasureRequest.objects.get(pk=site.ids["erasure"]).status

    def download():
        form = {"action": "download", "current_password": site.issued["password"]}
        with zipfile.ZipFile(io.BytesIO(site.browser("noor").post("/account/data/", form).getvalue())) as archive:
            held = " ".join(archive.read(name).decode() for name in archive.namelist() if name.endswith(".json"))
        return sorted(set(re.findall(r"NOOR-\d+|Mina|Tariq", held)))

    yield "stored requests", requests
    yield site.read("root", "/staff/lms/erasurerequest/", rows, PERSON, "Waiting|Declined|Withdrawn", DAY)
    yield site.read("root", "/staff/lms/erasurerequest/$erasure/change/", facts, PERSON)
    yield site.read("bruno", "/account/data/", facts, "February is still owed")
    yield "lena withdraws her request", withdraw
    yield "noor downloads her data", download


@topic
def admin(site):
    def log():
        entries = LogEntry.objects.order_by("pk")
        return [
            [
                type(row := each.get_edited_object()).__name__,
                str(row),
                site.page("root", each.get_admin_url()).status_code,
            ]
            for each in entries
        ]

    def described(permissions):
        return [f"{each.pk} {each.codename} {each.content_type.model_class().__name__}" for each in permissions]

    def stale_types():
        return {"stale": [each.natural_key() for each in ContentType.objects.all() if each.model_class() is None]}

    def status(path):
        return site.page("root", path).status_code

    yield "log entries", log
    yield "permissions", lambda: described(Permission.objects.filter(pk__in=site.issued["permissions"]))
    yield "a group's permissions", lambda: described(Group.objects.get(name="Office").permissions.all())
    yield "content types without a model", stale_types
    for path in ("/admin/", "/staff/lms/", "/staff/lms/thresholds/", "/staff/lms/erasurerequest/add/"):
        yield f"root opens {path}", partial(status, path)
    surface = (site.folder / "surface.txt").read_text("utf-8")
    lists = re.findall(r"(?m)^route (/staff/\w+/\w+/)\t.*_changelist", surface)
    yield "every list", lambda: {path: status(path) for path in lists}


@topic
def jobs(site):
    def unfinished():
        return Job.objects.filter(status__in=["waiting", "running"])

    def work_off(kind, outcome):
        """Run the jobs of one kind and those that they queue, once even the delayed ones are due."""
        unfinished().exclude(kind=kind).delete()
        waiting = list(unfinished().values_list("pk", flat=True))
        with later(minutes=25), Bunny() as bunny, override_settings(**bunny.environment):
            bunny.videos |= site.issued["bunny_videos"]
            run_jobs()
            ended = {str(job.pk): [job.status, job.error] for job in Job.objects.filter(pk__in=waiting)}
            return {"jobs": ended, "outcome": outcome(bunny)}

    def mail_and_link(_bunny):
        (body,) = [each.body for each in mail.outbox if each.to == ["omar@example.org"]]
        Browser().post(re.search(r"http://\S+token=\S+", body)[0], {"password": NEW_PASSWORD})
        status = Browser().send("/auth/login", email="omar@example.org", password=NEW_PASSWORD).status_code
        return {
            "mail": sent("exam|nine|Room: 4|Pencils: 2|481516|Good luck"),
            "with the mailed link's password": status,
        }

    def imported(_bunny):
        records = site.page("dean", "/staff/institutions/studentrecord/")
        wards = site.page("rita", "/staff/institutions/wardenrollment/")
        return [rows(records, "Xenia", r"\d{5}", BATCH), rows(wards, "Yara", r"\d{4}-\d{4}"), sent(PERSON)]

    def awarded(_bunny):
        return rows(site.page("root", "/staff/courses/certificate/"), PERSON, "Clear writing|Motion")

    def ready_video(_bunny):
        return [
            [each.title, each.type, each.duration, each.video_url]
            for each in Lesson.objects.filter(course__slug="prisms")
        ]

    outcomes = {
        "mail": mail_and_link,
        "absences": lambda _bunny: sent(PERSON, BATCH, DAY),
        "summary": lambda _bunny: sent(PERSON, SHARE, MONEY),
        "import": imported,
        "certificates": awarded,
        "bunny_check": ready_video,
        "bunny_placeholder": lambda bunny: [video["title"] for video in bunny.videos.values()],
    }
    yield "kinds that wait", lambda: sorted(set(unfinished().values_list("kind", flat=True)))
    for kind, outcome in outcomes.items():
        yield f"running {kind}", partial(work_off, kind, outcome)


@topic
def course_export(site):
    def imported():
        warnings = io.StringIO()
        call_command("import_course", site.folder / "course", stdout=io.StringIO(), stderr=warnings)
        course = Course.objects.get(slug=f"{site.issued['courses']['maps']}-2")
        root, files = site.browser("root"), {}
        for each in course.files.all():
            files[each.url] = f"<{each.name} {fingerprint(root.page(each.url))}>"

        def values(row, names):
            text = json.dumps([getattr(row, name) for name in names.split()], default=str, ensure_ascii=False)
            for address, file in files.items():
                text = text.replace(address, file)
            for lesson in course.lessons.all():
                text = text.replace(str(lesson.pk), f"<lesson {lesson.module.order}.{lesson.order}>")
            return json.loads(text)

        of_a_lesson = "order title type is_preview video_url content duration notes resources"
        return {
            "warnings": warnings.getvalue(),
            "course": values(course, "title short_description description long_description category price tags"),
            "has a cover": bool(course.cover),
            "modules": [
                [
                    values(module, "order title description"),
                    [values(each, of_a_lesson) for each in module.lessons.all()],
                ]
                for module in course.modules.all()
            ],
            "files": sorted(files.values()),
        }

    yield "importing it", imported
