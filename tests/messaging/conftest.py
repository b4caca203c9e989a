from types import SimpleNamespace

import pytest

from institutions.models import MemberRole
from tests.support.factories import make_institution, make_member
from tests.support.notifications import make_guardian
from tests.support.school import make_timetabled_batch


@pytest.fixture
def school(db):
    """Mina has two guardians, and Tara teaches her. Lio is in Colm's batch."""
    institution = make_institution("Harbour School")
    tara, colm = (make_member(institution, MemberRole.TEACHER, name=name) for name in ("Tara Teach", "Colm League"))
    batch, other = (make_timetabled_batch(institution, teacher=teacher) for teacher in (tara, colm))
    mina = make_member(institution, name="Mina Example", batch=batch)
    return SimpleNamespace(
        institution=institution,
        admin=make_member(institution, MemberRole.ADMIN, name="Olga Office"),
        batch=batch,
        other=other,
        tara=tara,
        colm=colm,
        mina=mina,
        lio=make_member(institution, name="Lio Muster", batch=other),
        noor=make_guardian(mina, institution, "Noor Example"),
        omar=make_guardian(mina, institution, "Omar Example"),
    )
