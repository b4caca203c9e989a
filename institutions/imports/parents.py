"""A row's father, mother and other guardians, each read from their own columns, and the links that they are."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from django.utils.translation import gettext as _

from core.phones import number_of
from institutions.imports.names import Name, read_name, words_of
from institutions.imports.plans import Cells
from institutions.imports.values import is_nothing
from institutions.models import Guardianship, Relation

#: What each guardian's column keys start with, and the relation or the key of the column that gives it.
PARENTS = {"father": Relation.FATHER, "mother": Relation.MOTHER}
OTHERS = {"guardian": "relation", "second_guardian": "second_guardian_relation"}


class Parent(NamedTuple):
    #: What the keys of their columns start with.
    prefix: str
    first_name: str
    last_name: str
    email: str
    phone: str
    #: `phone` in international form, if it has one.
    number: str
    relation: str

    @property
    def name(self) -> str:
        return f"{self.first_name} {self.last_name}".strip()

    @property
    def contact(self) -> str:
        """What they sign in with."""
        return self.email or self.number or self.phone

    @property
    def label(self) -> str:
        return self.name or str(Relation(self.relation or Relation.GUARDIAN).label)


def read_parents(cells: Cells, country: str) -> list[Parent]:
    """Everyone whom the row names or gives a way to reach, once each."""
    found: list[Parent] = []
    for prefix in (*PARENTS, *OTHERS):
        if f"{prefix}_name" in cells.fields and ((parent := _read(cells, prefix, country)).name or parent.contact):
            same = next((each for each in found if prefix in OTHERS and _is_named_again(parent, each, found)), None)
            if same is None:
                found.append(parent)
            else:
                found[found.index(same)] = Parent(*(old or new for old, new in zip(same, parent, strict=True)))
    return found


def pair_with_links(parents: Sequence[Parent], links: Sequence[Guardianship]) -> dict[Parent, Guardianship]:
    """Which of a child's guardians each one is. The same name at another address is a correction of the address."""
    tests: list[Callable[[Parent, Guardianship], bool]] = [
        lambda parent, link: _has_contact(parent, link) and _has_name(parent, link),
        _has_contact,
        _has_name,
        lambda parent, link: bool(parent.number) and (parent.number, parent.relation) == (link.number, link.relation),
        lambda parent, link: (parent.relation or Relation.GUARDIAN) == link.relation and _is_unnamed(parent, link),
    ]
    pairs: dict[Parent, Guardianship] = {}
    for is_same in tests:
        for parent in parents:
            for link in links:
                if parent not in pairs and link not in pairs.values() and is_same(parent, link):
                    pairs[parent] = link
    return pairs


def keep_reachable(parents: Sequence[Parent], notes: list[str]) -> list[Parent]:
    """Those who can be guardians: each needs an address or a number of their own."""
    kept: dict[str, Parent] = {}
    for parent in parents:
        if not parent.contact:
            notes.append(_("%(name)s has no phone or email, so is not made a guardian.") % {"name": parent.label})
        elif (first := kept.setdefault(parent.contact, parent)) is not parent and parent.name:
            note = _("%(name)s has only the phone or email of %(other)s, so is not made another guardian.")
            notes.append(note % {"name": parent.label, "other": first.label})
    return list(kept.values())


def _read(cells: Cells, prefix: str, country: str) -> Parent:
    name = read_name(cells, f"{prefix}_name", required=False)
    first, last = (Name("") if is_nothing(str(name)) else name).halves()
    email, phone = cells.read(f"{prefix}_email", required=False), cells.read(f"{prefix}_phone")
    relation = PARENTS.get(prefix) or cells.read(OTHERS[prefix])
    return Parent(prefix, first, last, email, phone, number_of(phone, country), str(relation))


def _is_named_again(guardian: Parent, earlier: Parent, everyone: list[Parent]) -> bool:
    """A "Guardian" column often repeats a parent. A nameless "Parent phone" can only be the one parent who is named."""
    if guardian.name:
        has_own_address = guardian.email and earlier.email not in ("", guardian.email)
        return words_of(guardian.name) == words_of(earlier.name) and not has_own_address
    if guardian.relation in PARENTS.values():
        return guardian.relation == earlier.relation and not earlier.contact
    return len(everyone) == 1 and not earlier.contact


def _has_contact(parent: Parent, link: Guardianship) -> bool:
    return parent.contact == (link.guardian.email or link.number or link.phone)


def _has_name(parent: Parent, link: Guardianship) -> bool:
    return bool(parent.name) and words_of(parent.name) == words_of(link.name)


def _is_unnamed(parent: Parent, link: Guardianship) -> bool:
    return not parent.name or link.name == link.get_relation_display()
