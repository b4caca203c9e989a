import pytest

from accounts import administration, registration
from accounts.authentication import sign_ins
from accounts.credentials import verification
from accounts.errors import EmailNotVerified
from accounts.models import Reach, Role, SignIn, Status
from accounts.permissions import Allow
from core.errors import Conflict, Forbidden
from institutions.members import people
from institutions.models import MemberRole
from tests.support.accounts import is_signed_in, log_in, sign_in
from tests.support.factories import PASSWORD, make_institution, make_member, make_user

ORDINARY, OWN_ACCOUNT, SCHOOL = ALLOWANCES = (Allow.NONE, Allow.UNVERIFIED_ACCOUNT, Allow.UNVERIFIED_GUEST)
AMINA = {"name": "Amina Noor", "email": "amina@example.org", "password": PASSWORD}


def signed_up(reach):
    return lambda root: registration.sign_up(reach=reach, **AMINA)


def made_by_admin(**fields):
    return lambda root: people.create_member(make_institution(), MemberRole.STUDENT, actor=root, **AMINA, **fields).user


def allowances_admitting(user):
    admitting = set()
    for allow in ALLOWANCES:
        try:
            sign_ins.start(user, SignIn.Kind.CLIENT, allow=allow)
        except EmailNotVerified:
            continue
        admitting.add(allow)
    return admitting


@pytest.mark.parametrize(
    ("make", "admitting"),
    [
        (signed_up(Reach.NOTHING), set()),
        (signed_up(Reach.ACCOUNT), {OWN_ACCOUNT}),
        (signed_up(Reach.GUEST), {SCHOOL}),
        (made_by_admin(), set(ALLOWANCES)),
        (made_by_admin(status=Status.PENDING), set()),
    ],
    ids=["page", "phone", "school", "admin", "awaiting activation"],
)
def test_how_far_an_unverified_account_gets_depends_on_how_it_was_made(api, pages, mailbox, root, make, admitting):
    user, browser = make(root), pages()
    assert not user.is_verified
    assert allowances_admitting(user) == admitting
    sign_in(browser, user.email)
    assert is_signed_in(browser) == (log_in(api(), user).status_code == 200) == (ORDINARY in admitting)

    verification.send_link(user)
    assert allowances_admitting(verification.verify_by_link(mailbox.token(user.email))) == set(ALLOWANCES)
    assert log_in(api(), user).status_code == 200


def test_an_institution_admin_cannot_vouch_for_an_address(db):
    school = make_institution()
    with pytest.raises(Forbidden):
        verification.mark_verified(make_member(school, verified=False), actor=make_member(school, MemberRole.ADMIN))


@pytest.mark.parametrize(
    "remove",
    [
        lambda user: people.change_role(user, Role.TEACHER, actor=user),
        lambda user: people.change_status(user, Status.INACTIVE, actor=user),
        lambda user: people.delete_account(user, actor=user),
    ],
    ids=["demoted", "switched off", "deleted"],
)
def test_the_last_platform_admin_stays(root, remove):
    make_user(role=Role.PLATFORM_ADMIN, status=Status.SUSPENDED)
    with pytest.raises(Conflict):
        remove(root)
    make_user(role=Role.PLATFORM_ADMIN)
    remove(root)
    assert not (root.is_platform_admin and root.is_active)


def test_the_last_admin_is_judged_by_the_stored_role(root):
    root.role = Role.STUDENT
    with pytest.raises(Conflict):
        administration.soft_delete(root, actor=root)
