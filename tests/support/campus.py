"""Two institutions with the same kinds of people, so that every test has an outsider."""

from dataclasses import dataclass

import pytest

from accounts.models import User
from institutions.models import Batch, Institution, MemberRole
from tests.support.factories import PASSWORD, make_batch, make_institution, make_member


@dataclass
class College:
    institution: Institution
    admin: User
    lecturer: User
    student: User
    batch: Batch

    def membership(self, user):
        return self.institution.memberships.get(user=user)


def make_college(word):
    institution = make_institution(f"{word} College", code=word.upper(), domains=[f"{word.lower()}.example.org"])
    batch = make_batch(institution, f"{word} batch")
    return College(
        institution,
        make_member(institution, MemberRole.ADMIN, name=f"{word} Admin"),
        make_member(institution, MemberRole.TEACHER, name=f"{word} Lecturer"),
        make_member(institution, name=f"{word} Student", batch=batch),
        batch,
    )


@pytest.fixture
def ours(db):
    return make_college("Alder")


@pytest.fixture
def theirs(db):
    return make_college("Birch")


def register(client, code, email, **changes):
    body = {"institutionCode": code, "adminFirstName": "Dana", "adminLastName": "van Dean", "adminEmail": email}
    return client.post(
        "/api/auth/admin/register", {**body, "password": PASSWORD, "confirmPassword": PASSWORD, **changes}
    )


def log_in(client, identifier, user_type, password=PASSWORD):
    return client.post("/api/auth/login", {"email": identifier, "password": password, "userType": user_type})
