"""Who may pay for whom, and who handles the money."""

from accounts.models import User
from accounts.permissions import require_platform_admin
from institutions.models import Guardianship, Institution
from institutions.permissions import require_admin
from payments.models import Due


def require_treasurer(actor: User, institution: Institution | None) -> None:
    """An institution's money is its admins' to handle. The platform's (no institution) is platform admins' alone."""
    if institution:
        require_admin(actor, institution)
    else:
        require_platform_admin(actor)


def may_pay(payer: User, due: Due) -> bool:
    """The student, or a guardian whom the institution that is owed has named."""
    links = Guardianship.objects.held_by(payer).filter(ward=due.student_id, institution=due.institution_id)
    return payer.pk == due.student_id or links.exists()
