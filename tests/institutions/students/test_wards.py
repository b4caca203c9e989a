"""What a change to one record must leave alone in another."""

from datetime import date

import pytest

from core.errors import Invalid
from institutions import batches
from institutions.errors import BatchNotFound
from institutions.members import memberships, people, suspension
from institutions.models import Batch, MemberRole, WardStatus
from institutions.students import wards
from tests.support.factories import make_batch, make_member


def test_correcting_a_grade_does_not_lift_a_suspension(office):
    enrollment = wards.update_enrollment(office.ward(), {"status": WardStatus.ACTIVE}, actor=office.admin)
    suspension.suspend_member(enrollment.student.memberships.get(), actor=office.admin)
    wards.update_enrollment(enrollment, {"grade_level": "6"}, actor=office.admin)
    assert not enrollment.student.memberships.get().is_active


def test_a_ward_file_does_not_bring_back_a_former_admins_rights(office):
    membership = office.ward(year="2001-2002").student.memberships.get()
    memberships.update_member(membership, {"role": MemberRole.ADMIN}, actor=office.admin)
    memberships.remove_member(membership, actor=office.admin)
    office.ward(year="2002-2003")
    assert membership.user.memberships.current().get().role == MemberRole.STUDENT


def test_a_batch_that_was_deleted_meanwhile_is_not_changed(office):
    batch = make_batch(office.institution)
    batches.delete_batch(Batch.objects.get(pk=batch.pk), actor=office.admin)
    with pytest.raises(BatchNotFound):
        batches.update_batch(batch, {"is_active": True}, actor=office.admin)


def test_an_admin_cannot_give_a_date_of_birth_in_the_future(office):
    with pytest.raises(Invalid, match="in the future"):
        people.update_account(make_member(office.institution), {"date_of_birth": date(2999, 1, 1)}, actor=office.admin)
