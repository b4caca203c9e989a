"""Making and changing institutions."""

import re
from collections.abc import Container, Iterable, Iterator
from itertools import count
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import DomainNameValidator
from django.db import IntegrityError, transaction
from django.utils.text import slugify
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.permissions import Actor, require_platform_admin
from core import audit
from core.actors import none_means_system
from core.errors import Invalid
from core.languages import installed_languages
from core.locks import lock
from core.lookups import assign, validate
from core.models import AuditAction, Severity
from core.phones import countries
from institutions.errors import CodeTaken, SlugTaken
from institutions.models import EmailDomain, Institution
from institutions.permissions import require_admin
from institutions.signals import members_changed
from institutions.students import guardians, wards

#: What an institution's own admins may change.
DETAILS = [
    "name",
    "time_zone",
    "country",
    "language",
    "email",
    "phone",
    "address",
    "is_school",
    "first_month",
    "open_admin_registration",
]
#: What only a platform admin may. `domains` is a list of names.
PLATFORM_FIELDS = ["slug", "code", "domains", "plan", "is_active", "contract_start", "contract_end"]
MAX_DOMAINS = 50


@none_means_system
@transaction.atomic
def create_institution(values: dict[str, Any], *, actor: Actor, awaits_first_admin: bool = False) -> Institution:
    """A slug or code that is left out is made up."""
    require_platform_admin(actor)
    values = dict(values)
    domains = clean_domains(values.pop("domains", []))
    institution = Institution(awaits_first_admin=awaits_first_admin)
    _check_choices(institution, assign(institution, values, [*DETAILS, *PLATFORM_FIELDS]))
    institution.slug = institution.slug or _first_free("slug", _slugs(institution.name))
    institution.code = institution.code or _first_free("code", _codes(institution.name))
    _save(institution)
    _set_domains(institution, domains)
    description = f"The institution {institution} was made"
    audit.record(AuditAction.INSTITUTION_CREATED, description, actor=actor, target=institution, institution=institution)
    return institution


@transaction.atomic
def update_institution(institution: Institution, values: dict[str, Any], *, actor: User) -> Institution:
    require_admin(actor, institution)
    if set(values) & set(PLATFORM_FIELDS):
        require_platform_admin(actor, _("Only a platform admin can change that."))
    values = dict(values)
    domains = clean_domains(values.pop("domains")) if "domains" in values else None
    before = assign(lock(institution), values, [*DETAILS, *PLATFORM_FIELDS])
    _check_choices(institution, before)
    after = {name: getattr(institution, name) for name in before}
    if domains is not None and domains != institution.domain_names:
        before["domains"], after["domains"] = institution.domain_names, domains
        _set_domains(institution, domains)
    if not before:
        return institution
    if institution.is_home and not institution.is_active:
        raise Invalid(_("The home institution cannot be switched off."), "is_active")
    _save(institution)
    audit.record(
        AuditAction.INSTITUTION_UPDATED,
        f"The institution {institution} was changed",
        actor=actor,
        target=institution,
        institution=institution,
        severity=Severity.WARNING if set(before) & {*PLATFORM_FIELDS, "open_admin_registration"} else Severity.INFO,
        before=before,
        after=after,
    )
    if "country" in before:
        guardians.read_phones_again(institution)
    if "first_month" in before:
        wards.start_year(institution)
    if "plan" in before or "is_active" in before:
        members_changed.send(Institution, institution=institution, user_ids=None)
    return institution


def clean_domains(names: Iterable[str]) -> list[str]:
    """Domains as people type them ("@Example.org", "https://example.org/"), in their stored form, once each."""
    cleaned: dict[str, None] = {}
    for typed in names:
        name = re.sub(r"\A(https?://|@)", "", typed.strip().lower()).rstrip("/.")
        try:
            if len(name) > 253:
                raise ValidationError("")
            DomainNameValidator()(name)
        except ValidationError:
            message = _("“%(name)s” is not a domain such as example.org.") % {"name": typed[:100]}
            raise Invalid(message, "domains") from None
        cleaned[name] = None
        if len(cleaned) > MAX_DOMAINS:
            raise Invalid(_("An institution can have at most %(count)d domains.") % {"count": MAX_DOMAINS}, "domains")
    return list(cleaned)


def _check_choices(institution: Institution, changed: Container[str]) -> None:
    for name, choices in (("country", countries), ("language", installed_languages)):
        if name in changed and getattr(institution, name) not in {"", *dict(choices())}:
            raise Invalid(_("Choose one from the list."), name)


def _set_domains(institution: Institution, names: list[str]) -> None:
    institution.domains.all().delete()
    EmailDomain.objects.bulk_create(EmailDomain(institution=institution, name=name) for name in names)


def _save(institution: Institution) -> None:
    institution.code = institution.code.strip().upper()
    validate(institution)
    try:
        with transaction.atomic():
            institution.save()
    except IntegrityError:
        others = Institution.objects.exclude(pk=institution.pk)
        if others.filter(slug=institution.slug).exists():
            raise SlugTaken from None
        raise CodeTaken from None


def _slugs(name: str) -> Iterator[str]:
    stem = slugify(name.replace("_", " "))[:90].strip("-") or "institution"
    yield stem
    yield from (f"{stem}-{number}" for number in count(2))


def _codes(name: str) -> Iterator[str]:
    words = re.findall(r"[A-Z0-9]+", slugify(name).upper())
    stem = "".join(word[0] for word in words)[:6] if len(words) > 1 else "".join(words)[:4]
    stem = stem if len(stem) > 1 else "INST"
    yield stem
    yield from (f"{stem}{number}" for number in count(2))


def _first_free(field: str, candidates: Iterator[str]) -> str:
    stem = next(candidates)
    taken = set(Institution.objects.filter(**{f"{field}__startswith": stem}).values_list(field, flat=True))
    return stem if stem not in taken else next(name for name in candidates if name not in taken)
