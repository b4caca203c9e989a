from django.utils.translation import gettext_lazy as _

from core.errors import Conflict, NotFound


class WorkNotFound(NotFound):
    default_message = _("There is no such quiz or assignment.")


class NoAttemptsLeft(Conflict):
    default_message = _("You have used every attempt. Ask your teacher if you need another.")


class AlreadyPassed(Conflict):
    default_message = _("You have passed and can see the answers, so this quiz cannot be taken again.")


class AttemptClosed(Conflict):
    default_message = _("This attempt has ended, so its answers cannot be changed.")


class ResubmissionClosed(Conflict):
    default_message = _("This assignment cannot be handed in again. Ask your teacher if you need to.")


class SubmissionReplaced(Conflict):
    default_message = _("The student has handed in a newer version. Mark that one instead.")
