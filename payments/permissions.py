"""Who may pay for whom, and who handles the money."""

from accounts.models import User
from accounts.permissions import require_platform_admin
from core.errors import Forbidden
from institutions.models import Duty, Guardianship, Institution
from institutions.permissions import require_duty
from payments.models import Due


def require_treasurer(actor: User, institution: Institution | None) -> None:
    """An institution's money takes that duty. Only platform admins handle the platform's (`institution` is None)."""
    if institution:
        require_duty(actor, institution, Duty.MONEY)
    else:
        require_platform_admin(actor)


def may_pay(payer: User, due: Due) -> bool:
    """The student may pay, and so may a guardian who is linked to them at the institution that is owed."""
    links = Guardianship.objects.held_by(payer).filter(ward=due.student_id, institution=due.institution_id)
    return payer.pk == due.student_id or links.exists()


def require_payer(actor: User, due: Due) -> None:
    if not may_pay(actor, due):
        raise Forbidden
