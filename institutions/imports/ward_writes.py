"""Writing one planned chunk of wards: accounts, guardians, enrolments, credentials and mail."""

import secrets
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from uuid import UUID, uuid4

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db.models import Q

from accounts.models import Reach, User
from accounts.registration import free_addresses
from core import audit
from core.models import AuditAction
from institutions.imports.plans import Outcome
from institutions.imports.ward_rows import WardEntry, WardStep
from institutions.models import Guardianship, Institution, Membership, StudentStatus, WardEnrollment, WardStatus
from institutions.models.memberships import enrollment_key
from institutions.signals import members_changed
from institutions.students import credentials, enrolling, guardians, ward_mail, wards
from institutions.students.status import set_status

_CORRECTABLE: dict[Any, list[str]] = {
    User: ["name", "family_name", "date_of_birth", "email", "gender", "phone", "address", "search_text"],
    Guardianship: ["first_name", "last_name", "phone", "number", "relation", "age"],
    WardEnrollment: ["grade_level"],
}


@dataclass(eq=False, slots=True)
class Child:
    """A ward as the plan knows them. What is planned and not yet written is None."""

    email: str
    user: User | None = None
    #: Only this institution controls the account, so a file may correct its profile.
    is_ours: bool = False
    guardians: dict[str, Guardianship | None] = field(default_factory=dict)
    years: dict[str, WardEnrollment | None] = field(default_factory=dict)
    membership: Membership | None = None
    admission_key: str = ""


class Receipt(NamedTuple):
    enrollment: WardEnrollment
    user: UUID
    guardian: UUID
    #: None for a child who already has a password of their own.
    code: str | None


class WardWrites:
    def __init__(self, institution: Institution, receipts: dict[int, Receipt]) -> None:
        self.institution, self.receipts = institution, receipts
        self.event = str(uuid4())
        self.steps: list[tuple[WardStep, Child]] = []
        self.corrected: defaultdict[Any, dict[Any, Any]] = defaultdict(dict)
        #: Guardians whose address is corrected, with all that changes about them.
        self.moved: list[tuple[Guardianship, dict[str, Any]]] = []
        self.coming_back: list[Membership] = []
        self.numbers: dict[Child, str] = {}

    def save(self, actor: User) -> None:
        if not self.steps:
            return
        free_addresses({step.entry.own_email for step, _child in self.steps})
        self._correct()
        for membership in self.coming_back:
            set_status(membership, StudentStatus.ENROLLED, actor=actor)
        for moved, values in self.moved:
            guardians.update_guardian(moved, values, actor=actor)
        returning = {child.user.pk for step, child in self.steps if child.user and step.outcome == Outcome.ADDED}
        users, new = self._make_accounts()
        self._number(users, actor)
        people = self._guardians_accounts()
        links, enrolled = [], []
        for step, child in self.steps:
            entry, user, contact = step.entry, users[child], step.entry.guardian_contact
            if (link := child.guardians[contact]) is None:
                is_first = child.user is None and not any(child.guardians.values())
                link = child.guardians[contact] = self._link(entry, user, people[contact].pk)
                link.is_payer = is_first
                links.append(link)
            if step.outcome == Outcome.ADDED:
                enrolled.append((step, user, self._enrollment(entry, child, user, link)))
        Guardianship.objects.bulk_create(links)
        WardEnrollment.objects.bulk_create(enrollment for _step, _user, enrollment in enrolled)
        issued = credentials.issue({user.pk for _step, user, _made in enrolled if not credentials.is_set_up(user)})
        letters = []
        for step, user, enrollment in enrolled:
            entry, secret = step.entry, issued.get(user.pk)
            account = people[entry.guardian_contact]
            letter = ward_mail.Letter(entry.guardian_email, entry.guardian_name, user.name, secret, account.pk, user.pk)
            letters.append(letter)
            self.receipts[step.row.line] = Receipt(enrollment, user.uuid, account.uuid, secret.code if secret else None)
        ward_mail.send(self.institution, letters, sender=actor, event=self.event)
        self.institution.guardianships.filter(ward__in=returning).update(deleted_at=None)
        guardians.choose_payers(self.institution, returning)
        wards.align_access(self.institution, returning, actor=actor)
        if new:
            members_changed.send(Membership, institution=self.institution, user_ids=new)
        Institution.objects.filter(pk=self.institution.pk, is_school=False).update(is_school=True)
        audit.record(
            AuditAction.WARDS_ENROLLED,
            f"Wards of {self.institution}: {len(enrolled)} enrolled, {len(self.steps) - len(enrolled)} changed",
            actor=actor,
            institution=self.institution,
            metadata={"users_made": new, "users_changed": sorted({user.pk for user in users.values()} - set(new))},
        )

    def _correct(self) -> None:
        for user in self.corrected[User].values():
            user.normalize()
        for model, rows in self.corrected.items():
            # An upsert is far quicker than `bulk_update`.
            model.objects.bulk_create(
                rows.values(), update_conflicts=True, unique_fields=["id"], update_fields=_CORRECTABLE[model]
            )

    def _number(self, users: dict[Child, User], actor: User) -> None:
        if numbers := {users[child].pk: number for child, number in self.numbers.items()}:
            taken = Q(admission_key__in=[enrollment_key(number) for number in numbers.values()])
            # Whoever holds one of these numbers is given another further down the file.
            members = self.institution.memberships.filter(Q(user__in=numbers) | taken)
            values = {each: {"admission_number": numbers.get(each.user_id, "")} for each in members}
            enrolling.renumber(self.institution, values, actor=actor)

    def _make_accounts(self) -> tuple[dict[Child, User], list[int]]:
        """Every child's account, and the ids of those made here."""
        users: dict[Child, User] = {}
        for step, child in self.steps:
            if child not in users:
                users[child] = child.user or _account(step.entry)
        made = User.objects.bulk_create(user for child, user in users.items() if child.user is None)
        # Not by `add_members`, which would slow the import by almost half: a new account has no sign-in, seat or role
        # to bring in line, and this chunk's audit event lists it.
        Membership.objects.bulk_create(
            Membership(institution_id=self.institution.pk, user_id=user.pk, owns_account=True) for user in made
        )
        return users, [user.pk for user in made]

    def _guardians_accounts(self) -> dict[str, guardians.Account]:
        by_email: dict[str, tuple[str, str]] = {}
        by_number: dict[str, tuple[str, str]] = {}
        for step, _child in self.steps:
            entry = step.entry
            names = by_email if entry.guardian_email else by_number
            names.setdefault(entry.guardian_contact, (entry.guardian_first_name, entry.guardian_last_name))
        return guardians.accounts_for(by_email) | guardians.phone_accounts_for(self.institution, by_number)

    def _link(self, entry: WardEntry, user: User, guardian: int) -> Guardianship:
        details = {name: value for name, value in entry.guardian_details().items() if value}
        details["number"] = entry.guardian_number
        return Guardianship(institution_id=self.institution.pk, guardian_id=guardian, ward_id=user.pk, **details)

    def _enrollment(self, entry: WardEntry, child: Child, user: User, link: Guardianship) -> WardEnrollment:
        status = WardStatus.ACTIVE if credentials.is_set_up(user) else WardStatus.PENDING
        if child.membership and child.membership.status == StudentStatus.SUSPENDED and not any(child.years.values()):
            # A first enrolment governs, and would lift the suspension.
            status = WardStatus.INACTIVE
        return WardEnrollment(
            institution_id=self.institution.pk,
            student_id=user.pk,
            guardianship_id=link.pk,
            child_key=entry.key,
            grade_level=entry.grade_level,
            academic_year=entry.academic_year,
            status=status,
        )


def _account(entry: WardEntry) -> User:
    user = User(
        name=entry.name,
        family_name=entry.last_name,
        email=entry.own_email,
        username=f"ward_{secrets.token_hex(7)}",
        password=UNUSABLE_PASSWORD_PREFIX,
        date_of_birth=entry.date_of_birth,
        unverified_reach=Reach.EVERYTHING,
        **entry.profile(),
    )
    user.normalize()
    return user
