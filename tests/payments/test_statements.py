"""Matching a bank statement, through admin."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.spreadsheets import write_xlsx
from payments.models import Payment, Statement
from tests.support.factories import make_user
from tests.support.payments import buy, make_school, priced_course, publish_bank, status_of, submit

HEADER = "Date,Description,Amount,Type\n"
COLUMNS = {"date": 0, "description": 1, "amount": 2, "direction": 3, "currency": "USD"}
LINE = "2026-12-18,Transfer TRX-1001 Sam,49.00,CR\n"


@pytest.fixture
def bank(pages, root):
    class Bank:
        staff, account, course = pages(root), publish_bank(), priced_course()

        def upload(self, content, name="statement.csv"):
            file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
            form = {"account": self.account.pk, "file": file}
            return self.staff.post("/staff/payments/statement/add/", form, follow=True)

        def read(self, content, columns=COLUMNS):
            return self.staff.post(self.upload(content).request["PATH_INFO"] + "?columns", columns, follow=True)

        def approve_all(self, page):
            everything = list(Payment.objects.values_list("pk", flat=True))
            return self.staff.post(page.request["PATH_INFO"], {"payment": everything}, follow=True)

        def pending(self, reference):
            return submit(make_user(), self.course, reference)

    return Bank()


def verdicts(page):
    found = page.context["found"]
    return [match.verdict for match in found.exact + found.doubtful]


@pytest.mark.parametrize(
    ("references", "lines", "expected"),
    [
        (["TRX-1001"], LINE, ["exact"]),
        (["trx 1001"], "2026-12-18,NEFT/TRX1001/SAM,49,\n", ["exact"]),
        (["TRX-100"], LINE, []),
        (["TRX-1001"], LINE.replace("49.00", "48.99"), ["wrong_amount"]),
        (["TRX-1001"], LINE.replace("49.00,CR", "-49.00,"), []),
        (["TRX-1001"], LINE.replace("CR", "DR"), []),
        (["TRX-1001"], LINE * 2, ["several_lines"] * 2),
        (["TRX-1001", "trx1001"], LINE, ["shared_line"] * 2),
        (["transfer"], LINE, ["vague"]),
        (["TRX-1001", "1001"], LINE, ["exact", "vague"]),
    ],
)
def test_only_exact_matches_are_approved(bank, references, lines, expected):
    for reference in references:
        bank.pending(reference)
    page = bank.read(HEADER + lines)
    assert verdicts(page) == expected
    assert not Payment.objects.paid().exists()
    bank.approve_all(page)
    assert [payment.reference for payment in Payment.objects.paid()] == references[: expected.count("exact")]


def test_another_currency_is_another_amount(bank):
    bank.pending("TRX-1001")
    assert verdicts(bank.read(HEADER + LINE, {**COLUMNS, "currency": "eur"})) == ["wrong_amount"]


def test_columns_are_chosen_once_and_serve_a_workbook_too(bank):
    bank.pending("TRX-1001")
    odd = "Buchung;Zweck;Betrag\n18.12.2026;Miete;-1.200,00\n"
    assert "Choose the columns" in bank.upload(odd).text
    bank.read(odd, {"date": 0, "description": 1, "amount": 2, "currency": "USD"})
    workbook = write_xlsx(["Buchung", "Zweck", "Betrag"], [[date(2026, 12, 19), "TRX-1001", Decimal(49)]])
    assert verdicts(bank.upload(workbook, "next.xlsx")) == ["exact"]
    assert "Choose the columns" in bank.upload(HEADER + LINE).text


@pytest.mark.parametrize("columns", [COLUMNS, {"description": 1, "amount": 2, "currency": "USD"}])
@pytest.mark.parametrize("second_reference", ["TRX-1001", "CUST77123"])
def test_a_line_never_confirms_a_second_payment(bank, columns, second_reference):
    content = HEADER + LINE.replace("Sam", "CUST77123")
    first = bank.pending("TRX-1001")
    bank.approve_all(bank.read(content))
    bank.staff.post(f"/staff/payments/statement/{Statement.objects.get().pk}/delete/", {"post": "yes"})
    assert not Statement.objects.exists()
    second = bank.pending(second_reference)
    again = bank.read(content, columns)
    assert verdicts(again) == ["spent"]
    bank.approve_all(again)
    assert [status_of(first), status_of(second)] == ["paid", "pending"]


def test_the_line_of_a_payment_approved_by_hand_is_spent(bank):
    buy(make_user(), bank.course, "TRX-1001")
    bank.pending("TRX-1001")
    assert verdicts(bank.read(HEADER + LINE)) == ["spent"]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (LINE + "2026-12-19,Fee,a lot,CR\n", "Line 3, Amount"),
        (LINE.replace("2026-12-18", "03/04/2026"), "“03/04/2026” can be read in two ways"),
        (LINE.replace("49.00", '"1,234"'), "“1,234” can be read in two ways"),
        (LINE.replace("49.00", "99999999999999"), "No line could be read"),
    ],
)
def test_what_cannot_be_read_is_named(bank, lines, message):
    assert message in bank.read(HEADER + lines).text


@pytest.mark.parametrize(
    "content",
    [
        (HEADER + "2026-12-18,José TRX-1001,49.00,CR\n").encode("utf-16"),
        ("Account 0011 2233\n\n" + HEADER + "2026-12-18,José TRX-1001,49.00,CR\nTotal,,49.00,\n").encode("utf-8-sig"),
        (HEADER.replace(",", ";") + "18.12.2026;José TRX-1001;49,00;CR\r\n").encode("cp1252"),
    ],
    ids=["utf-16", "title and total", "european"],
)
def test_a_statement_reads_the_same_however_it_was_saved(bank, content):
    bank.pending("TRX-1001")
    found = bank.read(content).context["found"]
    assert [(match.line.booked_on, match.line.amount, match.line.text) for match in found.exact] == [
        (date(2026, 12, 18), 49, "José TRX-1001")
    ]
    assert not found.unclaimed


def test_a_file_that_is_no_statement_is_refused(bank):
    assert bank.upload(b"%PDF-1.7\n\x00\x01", "statement.pdf").context["adminform"].form.errors.keys() == {"file"}
    assert "more than 10000 lines" in bank.upload(HEADER + LINE * 10_001).text
    assert not Statement.objects.exists()


def test_an_institution_matches_only_its_own_fees(bank, pages):
    school, other = make_school(), make_school()
    bank.pending("TRX-1001")
    fee, _foreign = (submit(each.student, each.due, "TRX-1001") for each in (school, other))
    bank.staff = pages(school.admin)
    assert bank.upload(HEADER + LINE).context["adminform"].form.errors.keys() == {"account"}
    bank.account = school.institution.bank_account
    page = bank.read(HEADER + LINE.replace("49", "40"))
    assert pages(other.admin).get(page.request["PATH_INFO"]).status_code == 404
    bank.approve_all(page)
    assert list(Payment.objects.paid()) == [fee]


@pytest.mark.parametrize(("encoding", "is_warned"), [("utf-8", False), ("cp1252", True)])
def test_a_guess_at_the_letters_is_said(bank, encoding, is_warned):
    page = bank.upload((HEADER + LINE.replace("Sam", "Zoë Müller")).encode(encoding))
    assert ("Zoë Müller" in page.text, "save it as CSV UTF-8" in page.text) == (True, is_warned)
