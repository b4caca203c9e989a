"""The demo's people. All of them are invented, and their addresses are at example.org."""

from dataclasses import dataclass, field
from typing import Any

from django.utils import timezone

from accounts.models import Role, User
from accounts.registration import create_account
from core.actors import SYSTEM
from institutions.members import memberships
from institutions.models import Institution, MemberRole


@dataclass
class Cast:
    """What each part of the demo is given, and adds to."""

    admin: User
    home: Institution
    password: str
    teachers: list[User] = field(default_factory=list)
    #: Students of the home institution. The first is the one whose sign-in is printed.
    students: list[User] = field(default_factory=list)
    #: People who belong to no institution and buy courses. The first is the one whose sign-in is printed.
    customers: list[User] = field(default_factory=list)
    #: The sign-ins to print: what the person is, and what they type.
    sign_ins: dict[str, str] = field(default_factory=dict)

    def person(self, name: str, email: str | None = None, role: Role = Role.STUDENT, **fields: Any) -> User:
        email = email or f"{name.lower().replace(' ', '.')}@example.org"
        return create_account(
            name=name,
            email=email,
            role=role,
            password=self.password,
            email_verified_at=timezone.now(),
            actor=SYSTEM,
            **fields,
        )

    def member(
        self, institution: Institution, role: MemberRole, name: str, email: str | None = None, **fields: Any
    ) -> User:
        user = self.person(name, email, memberships.HEADLINE_ROLES[role], **fields)
        memberships.add_member(institution, user, role, actor=self.admin, owns_account=True)
        return user
