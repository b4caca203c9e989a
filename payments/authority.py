"""Who may pay for whom, and who handles the money."""

from accounts.admission import require_platform_admin
from accounts.models import User
from institutions.authority import require_admin
from institutions.models import Guardianship, Institution


def require_treasurer(actor: User, institution: Institution | None) -> None:
    """An institution's money is its admins' to handle. The platform's (no institution) is platform admins' alone."""
    if institution:
        require_admin(actor, institution)
    else:
        require_platform_admin(actor)


def may_pay_for(payer: User, student: User) -> bool:
    return payer == student or Guardianship.objects.held_by(payer).filter(ward=student).exists()
