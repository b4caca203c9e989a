from contextlib import suppress
from functools import partial

import pytest

from admissions import accepting, applications
from admissions.models import Application
from core.errors import Conflict
from institutions.models import Batch, MemberRole
from tests.support.factories import make_batch, make_institution, make_member


@pytest.mark.parametrize(("names", "seats"), [(["Ada"] * 4, None), (["Ada", "Bea", "Cy", "Di"], 1)])
def test_acceptances_at_once_of_one_child_or_for_one_seat_make_one_student(at_once, names, seats):
    school = make_institution()
    head, batch = make_member(school, MemberRole.ADMIN), make_batch(school, capacity=seats)
    for name in set(names):
        guardians = {1: {"first_name": "Eve", "email": f"{name}@example.org"}}
        applications.add_enquiry(school, {"first_name": name}, guardians, actor=head)

    def accept(application):
        with suppress(Conflict):
            decision = accepting.Decision(Batch.objects.get(pk=batch.pk), student=accepting.SOMEONE_ELSE)
            return accepting.accept(application, decision, actor=head)

    results = at_once([partial(accept, Application.objects.get(first_name=name)) for name in names])
    assert [each for each in results if each] == list(school.memberships.students())
    assert batch.seats.count() == 1
