"""Taking in a bank statement, and reading the money that came in from it."""

from dataclasses import asdict, dataclass, field
from decimal import Decimal
from hashlib import sha256

from django.conf import settings
from django.core.files import File
from django.core.files.base import ContentFile
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import User
from core import audit, spreadsheets
from core.errors import Invalid, TooLarge
from core.files import delete_on_commit
from core.locks import lock
from core.models import AuditAction
from core.spreadsheets import AmountReader, CellError, Column, DateReader, Record, Table, read_identifier, simplify
from core.text import one_line
from payments.models import BankAccount, Statement, StatementLine, reference_key
from payments.permissions import require_treasurer

MAX_LINES = 10_000
LARGEST_AMOUNT = Decimal(10) ** 10
CENT = Decimal("0.01")
DESCRIPTIONS = ["description", "narration", "particulars", "details", "transaction details", "memo", "remarks"]
COLUMNS = [
    Column(
        "amount",
        gettext_lazy("Amount paid in"),
        ["credit", "credit amount", "paid in", "money in", "deposit", "deposits", "amount"],
        required=True,
    ),
    Column("reference", gettext_lazy("Reference"), ["ref", "ref no", "reference number", "transaction id"]),
    Column("description", gettext_lazy("Description"), DESCRIPTIONS),
    Column("date", gettext_lazy("Date"), ["booking date", "transaction date", "date", "value date"]),
    Column(
        "direction", gettext_lazy("Credit or debit mark"), ["dr cr", "cr dr", "debit credit", "credit debit", "type"]
    ),
    Column("currency_code", gettext_lazy("Currency of each line"), ["currency", "ccy"]),
]
DEBIT_MARKS = {"d", "db", "dr", "debit", "dbit", "out", "withdrawal"}


@dataclass(frozen=True)
class Layout:
    """How one bank writes its statements."""

    mapping: dict[str, int | None] = field(default_factory=dict)
    #: For lines that do not name their own.
    currency: str = ""
    decimal_mark: str = ""
    date_order: str = ""


@transaction.atomic
def upload_statement(account: BankAccount, upload: File, *, actor: User) -> Statement:
    """Keep the file. If it has the headers that staff last chose columns for, read it at once."""
    require_treasurer(actor, account.institution)
    try:
        spreadsheets.check_size(upload.size)
        upload.seek(0)
        table = _table(data := upload.read())
    except Invalid as error:
        raise type(error)(error.message, "file") from None
    name = (upload.name or "")[-255:]
    statement = Statement.objects.create(account=account, name=name, file=ContentFile(data, name), uploaded_by=actor)
    _record(statement, AuditAction.STATEMENT_UPLOADED, "uploaded", actor)
    if layout := remembered_layout(account, table):
        try:
            return read_statement(statement, layout, actor=actor)
        except Invalid:
            # The columns page asks again, and names the cause.
            return statement
    return statement


def table_of(statement: Statement, layout: Layout | None = None) -> Table:
    with statement.file.open("rb") as file:
        return _table(file.read(), layout)


def remembered_layout(account: BankAccount, table: Table) -> Layout | None:
    kept = account.statement_layout
    return Layout(**kept["layout"]) if kept.get("headers") == _headers(table) else None


@transaction.atomic
def read_statement(statement: Statement, layout: Layout, *, actor: User) -> Statement:
    """Read the file with these columns, in place of any earlier reading, and remember them for the account."""
    account = statement.account
    require_treasurer(actor, account.institution)
    table = table_of(lock(statement), layout)
    lines, statement.problems = read_lines(table, layout)
    for line in lines:
        line.statement, line.fingerprint = statement, _fingerprint(account, line)
    statement.lines.all().delete()
    StatementLine.objects.bulk_create(lines)
    statement.read_at = timezone.now()
    statement.save()
    account.statement_layout = {"headers": _headers(table), "layout": asdict(layout)}
    account.save(update_fields=["statement_layout"])
    return statement


def read_lines(table: Table, layout: Layout) -> tuple[list[StatementLine], list[str]]:
    """The lines on which money came in, unsaved, and what is wrong with each line that could not be read."""
    if "amount" not in table.mapping:
        raise Invalid(_("Choose the column that holds the amount paid in."), "amount")
    if not {"reference", "description"} & set(table.mapping):
        raise Invalid(_("Choose a column for the reference, the description, or both."), "reference")
    amounts = AmountReader(table.values("amount"), decimal_mark=layout.decimal_mark or None)
    if amounts.ambiguous:
        raise Invalid(_("“%(cell)s” can be read in two ways. Choose one.") % {"cell": amounts.example}, "decimal_mark")
    dates = DateReader(table.values("date"), order=layout.date_order or None)
    if dates.ambiguous:
        raise Invalid(_("“%(cell)s” can be read in two ways. Choose one.") % {"cell": dates.example}, "date_order")
    lines, problems = [], []
    for record in table:
        try:
            if line := _line(record, amounts, dates, layout):
                lines.append(line)
        except CellError as error:
            problems.append(error.message)
    if problems and not lines:
        raise Invalid(_("No line could be read with these columns. %(first)s") % {"first": problems[0]})
    return lines, problems


@transaction.atomic
def delete_statement(statement: Statement, *, actor: User) -> None:
    """Payments keep the fingerprints of the lines that confirmed them, so those lines cannot be used again."""
    require_treasurer(actor, statement.account.institution)
    _record(statement, AuditAction.STATEMENT_DELETED, "deleted", actor)
    delete_on_commit(statement.file.name)
    statement.delete()


def _table(data: bytes, layout: Layout | None = None) -> Table:
    table = spreadsheets.read_table(data, COLUMNS, mapping=layout.mapping if layout else None)
    if len(table) > MAX_LINES:
        message = _("The statement has more than %(limit)d lines. Download a shorter period.")
        raise TooLarge(message % {"limit": MAX_LINES})
    return table


def _line(record: Record, amounts: AmountReader, dates: DateReader, layout: Layout) -> StatementLine | None:
    amount = record.read("amount", amounts)
    if not amount or amount < 0 or DEBIT_MARKS & set(simplify(record["direction"]).split()):
        return None
    if amount >= LARGEST_AMOUNT or amount != amount.quantize(CENT):
        raise record.error("amount", _("“%(value)s” is not an amount.") % {"value": record["amount"]})
    currency = record["currency_code"].upper() or layout.currency or settings.CURRENCY
    if len(currency) != 3:
        raise record.error("currency_code", _("Enter a three-letter code such as USD."))
    text = " · ".join(filter(None, [record.read("reference", read_identifier), record["description"]]))
    booked_on = record.read("date", dates)
    return StatementLine(number=record.line, booked_on=booked_on, amount=amount, currency=currency, text=one_line(text))


def _fingerprint(account: BankAccount, line: StatementLine) -> str:
    owner = "operator" if account.is_the_operators else account.institution_id
    return sha256(f"{owner} {line.booked_on} {line.amount:.2f} {reference_key(line.text)}".encode()).hexdigest()


def _headers(table: Table) -> list[str]:
    return [simplify(header) for header in table.headers]


def _record(statement: Statement, action: AuditAction, outcome: str, actor: User) -> None:
    description = f"The bank statement {statement} was {outcome}"
    audit.record(action, description, actor=actor, target=statement, institution=statement.account.institution)
