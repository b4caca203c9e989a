"""Staff's notes about a student. The audit log says that one was written, and never what it said."""

from django.db import transaction

from accounts.models import User
from core import audit
from core.errors import Forbidden
from core.locks import lock
from core.lookups import validate
from core.models import AuditAction
from institutions.models import Membership
from students.models import Note
from students.permissions import Right, may_delete_note, require_right


@transaction.atomic
def add_note(student: Membership, text: str, *, actor: User) -> Note:
    require_right(actor, lock(student), Right.NOTES)
    note = Note(student=student, author=actor, text=text.strip())
    validate(note)
    note.save()
    _record(AuditAction.STUDENT_NOTE_ADDED, f"A note about {student.person} was written", student, actor)
    return note


@transaction.atomic
def delete_note(note: Note, *, actor: User) -> None:
    student = note.student
    require_right(actor, student, Right.NOTES)
    if not may_delete_note(actor, note):
        raise Forbidden
    lock(note).delete()
    _record(AuditAction.STUDENT_NOTE_DELETED, f"A note about {student.person} was deleted", student, actor)


def _record(action: AuditAction, description: str, student: Membership, actor: User) -> None:
    audit.record(action, description, actor=actor, target=student.user, institution=student.institution)
