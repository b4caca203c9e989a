"""Telling a person from others of the same name, or of one that contains it."""

import re
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any
from uuid import UUID

import phonenumbers
from django.db.models import Model, Q

from accounts.models import User
from admissions.models import Application, Contact
from institutions.models import Guardianship, Membership, StudentRecord
from institutions.models.memberships import enrollment_key
from privacy.aliases import accounts_left_behind, aliases_of, is_unused, records_of
from privacy.applications import applications_of, contacts_of
from privacy.personal_data import PERSONAL_DATA, Kept
from privacy.traces import Traces, orders_of, words_of

#: With fewer digits, it might be any number.
SHORTEST_PHONE = 7
#: "ADM-042" means one student, and "42" may be anything.
_TELLING_NUMBER = re.compile(r"(?=.*\d)(?=.*[^\W\d]).{4,}")
#: People whom a row names without being their data.
_ALSO_NAMED = {"courses.Certificate": ["course__instructor"]}


class Identity:
    """A name of one word, or one that someone else has, is doubtful: it is theirs only where `traces_in` says so."""

    def __init__(self, user: User) -> None:
        self.user, self.aliases = user, aliases_of(user)
        names, links = self.aliases.names, Guardianship.objects.filter(Q(guardian=user) | Q(ward=user))
        self.records = list(records_of(user, self.aliases))
        self.applications = applications_of(user, Traces(names))
        self.contacts = contacts_of(user, Traces(names), self.aliases.addresses)
        placed: list[Any] = [*user.memberships.all(), *links, *self.records, *self.applications]
        self.institutions = {row.institution_id for row in (*placed, *(each.application for each in self.contacts))}
        #: Themselves, their guardians or children, and their siblings.
        self.family = {user.pk, *(pk for link in links for pk in (link.guardian_id, link.ward_id))}
        self.family.update(Guardianship.objects.filter(guardian__in=self.family).values_list("ward", flat=True))
        self._accounts = [user.pk, *(each.pk for each in accounts_left_behind(user) if is_unused(each))]

        orders = {order for name in names for order in orders_of(name)}
        parts = {word for order in orders for word in order}
        similar = [(name, holder) for name, holder in self._other_names() if not parts.isdisjoint(words_of(name))]
        same = [(name, holder) for name, holder in similar if words_of(name) in orders]
        self.namesakes = {holder for _name, holder in same if isinstance(holder, int)}
        self._namesakes_records = [holder for _name, holder in same if isinstance(holder, UUID)]
        shared = {words_of(name) for name, _holder in same}
        plain = [name for name in names if len(words_of(name)) > 1 and shared.isdisjoint(orders_of(name))]

        phones = {digits for digits in _digits(self.aliases.phones) if not self._is_shared(digits)}
        numbers = filter(_TELLING_NUMBER.fullmatch, self.aliases.numbers)
        rest: dict[str, Any] = {"phones": phones, "others": {name for name, _holder in similar}}
        addresses = self.aliases.addresses
        #: What is theirs wherever it stands.
        self.certain = Traces([*addresses, *plain], codes=[user.card_id], **rest)
        self.possible = Traces([*addresses, *names], codes=[user.card_id, *self._not_reused(numbers)], **rest)

    def traces_in(
        self, text: str, *, about: Model | None = None, institution_id: UUID | None = None, actor_id: int | None = None
    ) -> Traces:
        """What to look for in the text of one row, which is `about` another row, or is that row itself."""
        subjects, others = _people_in(about)
        people = {*(subjects or ()), *others, actor_id}
        if not self.namesakes.isdisjoint(subjects or ()):
            return self.certain
        if self.certain.found_in(text) or self.user.pk in people:
            return self.possible
        if self.namesakes & people or self.namesakes_contacts.found_in(text):
            return self.certain
        if subjects is not None:
            return self.certain if self.family.isdisjoint(subjects) else self.possible
        return self.possible if self.belongs_at(institution_id) else self.certain

    def belongs_at(self, institution_id: UUID | None) -> bool:
        return institution_id is None or institution_id in self.institutions

    @cached_property
    def family_contacts(self) -> Traces:
        return _contacts({self.user.pk}, [record.pk for record in self.records])

    @cached_property
    def namesakes_contacts(self) -> Traces:
        return _contacts(self.namesakes, self._namesakes_records)

    @cached_property
    def numbers(self) -> set[str]:
        return set(map(enrollment_key, self.aliases.numbers))

    @cached_property
    def namesakes_numbers(self) -> set[str]:
        members = Membership.objects.filter(user__in=self.namesakes).exclude(admission_key="")
        records = StudentRecord.objects.filter(pk__in=self._namesakes_records)
        return {*members.values_list("admission_key", flat=True), *records.values_list("key", flat=True)}

    def _other_names(self) -> Iterator[tuple[str, int | UUID]]:
        """Each with the id of its account, or else of its own row."""
        theirs = self._accounts
        yield from User.objects.exclude(pk__in=theirs).values_list("name", "pk").iterator()
        listed = Membership.objects.exclude(user__in=theirs).exclude(listed_name="")
        yield from listed.values_list("listed_name", "user").iterator()
        records = StudentRecord.objects.exclude(pk__in=[record.pk for record in self.records])
        yield from records.values_list("name", "pk").iterator()
        links = Guardianship.objects.exclude(guardian__in=theirs)
        for first, last, guardian in links.values_list("first_name", "last_name", "guardian").iterator():
            yield f"{first} {last}", guardian
        for model, own in ((Application, self.applications), (Contact, self.contacts)):
            applied = model.objects.exclude(pk__in=[row.pk for row in own])
            for first, last, pk in applied.values_list("first_name", "last_name", "pk").iterator():
                yield f"{first} {last}", pk

    def _is_shared(self, digits: str) -> bool:
        """A child's phone is often a parent's, and two parents may have one."""
        ending = r"\D*".join(digits) + r"\D*$"
        links = Guardianship.objects.exclude(guardian__in=self._accounts).filter(phone__regex=ending)
        return links.exists() or User.objects.exclude(pk__in=self._accounts).filter(phone__regex=ending).exists()

    def _not_reused(self, numbers: Iterator[str]) -> Iterator[str]:
        members = Membership.objects.filter(institution__in=self.institutions).exclude(user=self.user)
        records = StudentRecord.objects.filter(institution__in=self.institutions)
        records = records.exclude(pk__in=[record.pk for record in self.records])
        for number in numbers:
            key = enrollment_key(number)
            if not (members.filter(admission_key=key).exists() or records.filter(key=key).exists()):
                yield number


def traces_of(user: User) -> Traces:
    """What means this person wherever it stands."""
    return Identity(user).certain


def _people_in(row: Model | None) -> tuple[set[Any] | None, set[Any]]:
    """Whose data the row is, or None if such rows are nobody's, and who else had a hand in it."""
    if isinstance(row, User):
        return {row.pk}, set()
    if row is None:
        return None, set()
    model = row._meta.concrete_model or type(row)
    held = [data for data in PERSONAL_DATA if data.model is model]
    own = [data.path for data in held if not isinstance(data, Kept)]
    paths = [*own, *(data.path for data in held if isinstance(data, Kept)), *_ALSO_NAMED.get(model._meta.label, [])]
    found = list(model._base_manager.filter(pk=row.pk).values_list(*paths)) if paths else []
    subjects = {pk for people in found for pk in people[: len(own)]}
    return subjects if own else None, {pk for people in found for pk in people[len(own) :]}


def _contacts(people: Collection[int], record_ids: Collection[UUID]) -> Traces:
    """The addresses and phones that a row about one of these people would have: their own, and their guardians'."""
    links = Guardianship.objects.filter(Q(guardian__in=people) | Q(ward__in=people))
    found = [
        *User.objects.filter(pk__in=people).values_list("email", "phone"),
        *links.values_list("guardian__email", "number"),
    ]
    found += Contact.objects.filter(Q(pk__in=record_ids) | Q(application__in=record_ids)).values_list("email", "number")
    listed = StudentRecord.objects.filter(pk__in=record_ids).values_list("email", flat=True)
    return Traces([*listed, *(email for email, _phone in found)], phones=_digits([phone for _email, phone in found]))


def _digits(phones: Collection[str]) -> set[str]:
    """Each without its country code or leading zero, which is the part that every way of writing it has."""
    found = set()
    for phone in phones:
        try:
            found.add(str(phonenumbers.parse(phone).national_number))
        except phonenumbers.NumberParseException:
            found.add(re.sub("[^0-9]", "", phone).lstrip("0"))
    return {digits for digits in found if len(digits) >= SHORTEST_PHONE}
