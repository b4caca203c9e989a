"""Which pending payments a statement confirms. Only a match that leaves no doubt can be approved from it."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from django.db import IntegrityError, models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core.errors import Conflict
from core.text import fold
from payments.models import Payment, PaymentStatus, Statement, StatementLine
from payments.permissions import require_treasurer
from payments.review import approve_payment

SHORTEST_REFERENCE = 5
#: A reference is looked for in runs of up to this many words, because banks and payers space them differently.
LONGEST_RUN = 8


class Verdict(models.TextChoices):
    EXACT = "exact", _("The reference and the amount match")
    SPENT = "spent", _("This line belongs to a payment that is already approved")
    SHARED_LINE = "shared_line", _("Several payments claim this line")
    SEVERAL_LINES = "several_lines", _("Several lines carry this reference")
    WRONG_AMOUNT = "wrong_amount", _("The amount is different")
    VAGUE = "vague", _("The reference is too short or too common to rely on")


@dataclass(frozen=True)
class Match:
    line: StatementLine
    payment: Payment
    verdict: Verdict


@dataclass(frozen=True)
class Reconciliation:
    exact: list[Match]
    doubtful: list[Match]
    #: Lines that belong to payments approved earlier.
    spent: list[StatementLine]
    unclaimed: list[StatementLine]


def reconcile(statement: Statement) -> Reconciliation:
    lines = {line: _keys_in(line.text) for line in statement.lines.all()}
    pending: dict[str, list[Payment]] = defaultdict(list)
    waiting = Payment.objects.pending().filter(institution=statement.account.institution)
    for payment in waiting.select_related("student", "institution").order_by("created_at"):
        pending[payment.reference_key].append(payment)
    spent = _spent(statement, lines)

    claims = [
        (line, payment)
        for line, keys in lines.items()
        for key in sorted(keys & pending.keys())
        for payment in pending[key]
        if _is_telling(key) or _amounts_agree(line, payment)
    ]
    telling = [(line, payment) for line, payment in claims if _is_telling(payment.reference_key)]
    per_line, per_payment = Counter(line for line, _ in telling), Counter(payment for _, payment in telling)

    def verdict(line: StatementLine, payment: Payment) -> Verdict:
        doubts = {
            Verdict.SPENT: line in spent,
            Verdict.VAGUE: not _is_telling(payment.reference_key),
            Verdict.SHARED_LINE: per_line[line] > 1,
            Verdict.SEVERAL_LINES: per_payment[payment] > 1,
            Verdict.WRONG_AMOUNT: not _amounts_agree(line, payment),
        }
        return next((doubt for doubt, applies in doubts.items() if applies), Verdict.EXACT)

    matches = [Match(line, payment, verdict(line, payment)) for line, payment in claims]
    accounted_for = spent | {line for line, _payment in claims}
    return Reconciliation(
        exact=[match for match in matches if match.verdict == Verdict.EXACT],
        doubtful=[match for match in matches if match.verdict != Verdict.EXACT],
        spent=[line for line in lines if line in spent],
        unclaimed=[line for line in lines if line not in accounted_for],
    )


def approve_matches(statement: Statement, payment_ids: Collection[str], *, actor: User) -> list[Payment]:
    """Approve those of the chosen payments that are exact matches now, each in a transaction of its own."""
    require_treasurer(actor, statement.account.institution)
    approved = []
    for match in reconcile(statement).exact:
        if str(match.payment.pk) in payment_ids:
            try:
                approved.append(approve_payment(match.payment, actor=actor, bank_line=match.line.fingerprint))
            except (Conflict, IntegrityError):
                # Someone else has just decided the payment, or used the line.
                continue
    return approved


def _spent(statement: Statement, lines: dict[StatementLine, set[str]]) -> set[StatementLine]:
    """Lines that belong to payments already approved.

    They match by reference as well as fingerprint: a payment may have been approved by hand, or from another export.
    """
    account = statement.account
    # The platform and the home institution may well share one real account.
    operators = Q(institution=None) | Q(institution__is_home=True)
    settled = Payment.objects.filter(
        operators if account.is_the_operators else Q(institution=account.institution),
        status__in=[PaymentStatus.PAID, PaymentStatus.REFUNDED],
    )
    references = set(filter(_is_telling, settled.values_list("reference_key", flat=True)))
    used = set(settled.filter(bank_line__in=statement.lines.values("fingerprint")).values_list("bank_line", flat=True))
    return {line for line, keys in lines.items() if line.fingerprint in used or keys & references}


def _keys_in(text: str) -> set[str]:
    words = re.findall(r"[^\W_]+", fold(text))[:100]
    starts = range(len(words))
    return {"".join(words[start : start + length]) for start in starts for length in range(1, LONGEST_RUN + 1)}


def _is_telling(key: str) -> bool:
    """Whether a reference is specific enough to match on. "transfer" or "2026" would match a stranger's line."""
    return len(key) >= SHORTEST_REFERENCE and any(map(str.isdigit, key))


def _amounts_agree(line: StatementLine, payment: Payment) -> bool:
    return (line.amount, line.currency) == (payment.amount, payment.currency)
