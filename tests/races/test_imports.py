from functools import partial

from accounts.models import User
from institutions import seats
from institutions.imports import runs
from institutions.models import Import, Institution, WardEnrollment
from institutions.students import credentials, wards
from tests.races.test_accounts import succeeds
from tests.support.factories import make_batch, make_member, make_user
from tests.support.rosters import (
    NEW_PASSWORD,
    WARDS,
    Office,
    as_csv,
    as_file,
    student_rows,
    temporary_credentials,
    ward_rows,
)


def test_one_file_sent_several_times_at_once_goes_in_once(at_once, mailbox):
    office, content = Office(), as_csv(WARDS, *ward_rows(6))
    sends = [
        partial(runs.import_now, Import.Kind.WARDS, Institution.objects.get(), as_file(content), actor=office.admin)
        for _ in range(4)
    ]
    assert sorted(stored.counts.get("added", 0) for stored in at_once(sends)) == [0, 0, 0, 6]
    assert (WardEnrollment.objects.count(), len(mailbox.all())) == (6, 6)


def test_two_schools_add_the_same_guardians_at_once(at_once):
    at_once([partial(Office(name).wards, *ward_rows(20)) for name in ("North", "South")])
    assert (WardEnrollment.objects.count(), User.objects.filter(email__startswith="g").count()) == (40, 10)


def test_an_import_and_staff_together_do_not_overfill_a_batch(at_once):
    office, rows = Office(domains=["north.example"]), student_rows(4)
    batch = make_batch(office.institution, "Year 1", capacity=4)
    for row in rows:
        make_user(email=row[1])

    def seat(student):
        return succeeds(seats.take_seat, office.institution.batches.get(), student, actor=office.admin)

    others = [make_member(office.institution) for _ in range(3)]
    at_once([partial(office.roster, *rows), *(partial(seat, student) for student in others)])
    assert batch.seats.open().count() == 4


def test_temporary_credentials_are_replaced_once(at_once, mailbox):
    ward = Office().ward().student_id
    code = credentials.code_digest(temporary_credentials(mailbox)[0])
    tries = [
        partial(succeeds, wards.replace_credentials, User.objects.get(pk=ward), code, f"mina{n}", f"{NEW_PASSWORD}{n}")
        for n in range(4)
    ]
    assert sum(at_once(tries)) == 1
