"""Work that must be passed before a lesson is complete. The app that sets and marks it writes these facts."""

from accounts.models import User, Visitor
from courses.models import Lesson, RequirementMet


def set_work(lesson: Lesson, work: dict[str, bool]) -> None:
    """The caller holds the course's lock."""
    lesson.work = work
    Lesson.objects.filter(pk=lesson.pk).update(work=work)


def set_met(user: User, lesson: Lesson, kind: str, is_met: bool) -> None:
    if is_met:
        RequirementMet.objects.get_or_create(user=user, lesson=lesson, kind=kind)
    else:
        RequirementMet.objects.filter(user=user, lesson=lesson, kind=kind).delete()


def is_held_back(user: Visitor, lesson: Lesson) -> bool:
    """Whether unpassed work stands between this person and finishing. A lesson that requires none costs no query."""
    required = [kind for kind, is_required in lesson.work.items() if is_required]
    if not required or not isinstance(user, User):
        return bool(required)
    if user.requirements_met.filter(lesson=lesson, kind__in=required).count() == len(required):
        return False
    return not user.progress.filter(lesson=lesson).completed().exists()
