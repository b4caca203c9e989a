"""What students are told of their certificates, and of replies under a lesson."""

from dataclasses import replace

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from courses.models import LessonAnswer
from notifications.kinds import Wording, kind
from notifications.models import Notification, Topic


@kind("certificate", Topic.COURSES)
def certificate(notification: Notification) -> Wording:
    values, ward = {**notification.values, "student": notification.about}, notification.ward
    if values["what"] == "issued":
        title = (
            _("%(student)s has earned a certificate for %(course)s") if ward else _("Your certificate for %(course)s")
        )
        paragraphs = [
            _("They have completed every lesson.") if ward else _("Well done: you have completed every lesson.")
        ]
    elif values["what"] == "revoked":
        title = (
            _("%(student)s's certificate for %(course)s was revoked")
            if ward
            else _("Your certificate for %(course)s was revoked")
        )
        paragraphs = [_("It no longer verifies. The reason given was:"), values["reason"]]
    else:
        title = (
            _("%(student)s's certificate for %(course)s is valid again")
            if ward
            else _("Your certificate for %(course)s is valid again")
        )
        paragraphs = [_("Its code and its address are the same as before.")]
    link = _("See the certificate"), values["page"]
    return Wording(title % values, link, " ".join(paragraphs), paragraphs, facts=[(_("Code"), values["code"])])


@kind("reply", Topic.COURSES)
def reply(notification: Notification) -> Wording:
    """The text is not kept here, since a moderator may hide it."""
    values = notification.values
    brief = Wording(_("%(name)s replied in “%(lesson)s”") % values, (_("Read and reply"), values["page"]))

    def in_full() -> Wording | None:
        rows = LessonAnswer.objects.filter(pk=values["id"], hidden_at=None).select_related("question__lesson__course")
        if (written := rows.first()) is None:
            return None
        facts = [(_("Question"), str(written.question)), (_("Course"), written.question.lesson.course.title)]
        return replace(brief, summary=Truncator(written.text).chars(1000), facts=facts)

    return replace(brief, in_full=in_full)
