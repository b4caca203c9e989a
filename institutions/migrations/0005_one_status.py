"""Brings each student's membership, yearly enrolments and roster record to one status."""

from collections import defaultdict
from typing import Any
from zoneinfo import ZoneInfo

from django.db import migrations
from django.db.models import Value
from django.db.models.functions import Greatest
from django.utils import timezone

LEFT = ("withdrawn", "transferred", "graduated")
ATTENDING = ("pending", "active")


def bring_in_line(apps: Any, schema_editor: Any) -> None:
    for institution in apps.get_model("institutions", "Institution").objects.all():
        _Institution(apps, institution).bring_in_line()


class _Institution:
    def __init__(self, apps: Any, institution: Any) -> None:
        self.apps, self.institution, self.zone = apps, institution, ZoneInfo(institution.time_zone)
        self.today = timezone.localdate(timezone=self.zone)
        first = self.today.year - (self.today.month < institution.first_month)
        self.year = f"{first}-{first + 1}"
        self.years = defaultdict(list)
        for enrollment in institution.ward_enrollments.filter(deleted_at=None).order_by("academic_year"):
            self.years[enrollment.student_id].append(enrollment)

    def bring_in_line(self) -> None:
        institution = self.institution
        for member in institution.memberships.filter(role="student").select_related("user"):
            if years := self.years.get(member.user_id):
                self._settle(member, years)
            self._start_history(member)
        self._release_records()
        self._number_students()
        self._choose_payers()
        institution.guardianships.exclude(
            ward__in=institution.ward_enrollments.filter(deleted_at=None).values("student")
        ).update(deleted_at=timezone.now())
        if self.years:
            institution.is_school = True
            institution.save(update_fields=["is_school"])
            # Course enrolments and requests to move are brought in line by today's rules, once a worker runs.
            self.apps.get_model("core", "Job").objects.create(
                kind="members_changed",
                label=f"Enrolments of {institution.name}"[:200],
                payload={"institution": str(institution.pk)},
                run_at=timezone.now(),
            )

    def _settle(self, member: Any, years: list[Any]) -> None:
        user = member.user
        governing = next((each for each in reversed(years) if each.academic_year <= self.year), years[0])
        has_sign_in = user.email_verified_at is not None or not user.password.startswith("!")
        if governing.status in LEFT:
            member.left_as = governing.status
            member.ended_at = member.ended_at or self._changed_at(governing)
            seats = self.apps.get_model("institutions", "Seat").objects.filter(student=user, ended_on=None)
            # Today, so that no past register changes.
            seats.filter(batch__institution=self.institution).update(ended_on=Greatest("started_on", Value(self.today)))
        elif member.ended_at:
            self._write(years, governing, "withdrawn", (*ATTENDING, "inactive"))
        elif governing.status == "inactive":
            member.is_active = False
        elif governing.status == "pending" and has_sign_in:
            if member.is_active:
                self._write([governing], governing, "active", ATTENDING)
        else:
            # 1.0 switched a membership off unless the latest enrolment that was not pending was active.
            settled = [each.status for each in years if each.status != "pending"]
            member.is_active = member.is_active or settled[-1:] != ["active"]
        is_off = not member.is_active or user.status in ("inactive", "suspended")
        is_held = governing.status == "pending" and has_sign_in
        if is_off and not member.ended_at and not is_held and governing.status in ATTENDING:
            self._write(years, governing, "inactive", ATTENDING)
        member.save(update_fields=["is_active", "ended_at", "left_as"])

    def _write(self, years: list[Any], governing: Any, status: str, instead_of: tuple[str, ...]) -> None:
        for enrollment in years:
            if enrollment.academic_year >= governing.academic_year and enrollment.status in instead_of:
                enrollment.status = status
                enrollment.save(update_fields=["status"])

    def _changed_at(self, enrollment: Any) -> Any:
        events = self.apps.get_model("core", "AuditEvent").objects.filter(target_id=enrollment.pk)
        last = events.filter(action="WARD_STATUS_CHANGED").order_by("created_at").last()
        return last.created_at if last else timezone.now()

    def _start_history(self, member: Any) -> None:
        if member.ended_at:
            status, day = member.left_as, timezone.localdate(member.ended_at, self.zone)
        elif not member.is_active or member.user.status in ("inactive", "suspended"):
            status, day = "suspended", self.today
        else:
            return
        member.status_changes.create(status=status, day=day)

    def _release_records(self) -> None:
        gone = dict(self.institution.memberships.exclude(ended_at=None).values_list("user", "pk"))
        for record in self.institution.student_records.exclude(claimed_by=None):
            if record.claimed_by_id in gone:
                record.claimed_by_id, record.former_member_id = None, gone[record.claimed_by_id]
                record.save(update_fields=["claimed_by", "former_member"])

    def _number_students(self) -> None:
        unnumbered = self.institution.memberships.filter(role="student", admission_key="")
        for record in self.institution.student_records.exclude(claimed_by=None, former_member=None):
            whose = {"user": record.claimed_by_id} if record.claimed_by_id else {"pk": record.former_member_id}
            unnumbered.filter(**whose).update(admission_number=record.enrollment_id, admission_key=record.key)

    def _choose_payers(self) -> None:
        links = defaultdict(list)
        for link in self.institution.guardianships.order_by("created_at"):
            links[link.ward_id].append(link)
        paying: set[int] = set()
        for theirs in links.values():
            payer = next((link for link in theirs if link.guardian_id in paying), theirs[0])
            paying.add(payer.guardian_id)
            payer.is_payer = True
            payer.save(update_fields=["is_payer"])


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0004_handled_request"),
        ("institutions", "0004_one_student_record"),
    ]

    operations = [
        migrations.RunPython(bring_in_line, migrations.RunPython.noop),
    ]
