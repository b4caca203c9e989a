"""Telling people of a new message."""

from dataclasses import replace
from functools import partial

from django.urls import reverse
from django.utils.translation import gettext as _

from messaging.models import Message, Thread, office_of
from messaging.permissions import links_of
from notifications.kinds import Wording, kind
from notifications.models import Notification, Topic
from notifications.sending import To, notify


@kind("message", Topic.MESSAGES)
def new_message(notification: Notification) -> Wording:
    """Its values hold nothing that anyone wrote, so that it shows none of it to someone who has lost the thread."""
    values = notification.values
    names = {"sender": getattr(notification.sender, "name", ""), "student": getattr(notification.about, "name", "")}
    if values["is_from_guardian"]:
        title = _("Message from a guardian of %(student)s")
    elif values.get("is_copy") and notification.sender_id == notification.about_id:
        title = _("%(student)s wrote to the school")
    elif values.get("is_copy"):
        title = _("%(sender)s wrote to %(student)s")
    elif notification.about_id in (notification.sender_id, notification.recipient_id):
        title = _("Message from %(sender)s")
    else:
        title = _("Message from %(sender)s about %(student)s")
    page = reverse("family_thread" if values.get("is_to_guardian") else "message_thread", args=[values["thread"]])
    wording = Wording(title % names, (_("Open the message"), page))
    return replace(wording, in_full=partial(_in_full, notification, wording))


def tell(message: Message) -> None:
    """The other side, and a student's guardians of whatever is written in the student's own thread."""
    thread, student = message.thread, message.thread.student
    if message.is_from_school:
        people = [To(thread.family_member, student, {"is_to_guardian": bool(thread.guardian)})]
    else:
        people = [To(each, student) for each in ([thread.teacher] if thread.teacher else office_of(thread.institution))]
    if thread.guardian is None:
        links = links_of(thread).reachable().select_related("guardian")
        people += [To(link.guardian, student, {"is_to_guardian": True, "is_copy": True}) for link in links]
    notify(
        new_message,
        [each for each in people if each.user != message.author],
        {"thread": thread.pk, "message": message.pk, "is_from_guardian": message.author == thread.guardian},
        event=f"{thread.pk}:{message.pk}",
        institution_id=thread.institution_id,
        sender=message.author,
    )


def events_of(thread: Thread) -> str:
    """How the event of each of its messages begins."""
    return f"{new_message.name}:{thread.pk}:"


def _in_full(notification: Notification, wording: Wording) -> Wording | None:
    reader = notification.recipient
    message = Message.objects.filter(pk=notification.values["message"]).select_related("thread", "author").first()
    if message is None:
        return None
    thread = message.thread
    if Thread.objects.visible_to(reader).filter(pk=thread.pk).exists():
        files = ", ".join(each.filename for each in message.attachments.all())
        return replace(
            wording,
            summary=message.text,
            paragraphs=[*filter(str.strip, message.text.splitlines()), _("To reply, open the message on the site.")],
            facts=[(_("From"), message.byline), (_("Subject"), thread.subject), (_("Files"), files)],
        )
    # A guardian who has never signed in can read it once they have. Until then, the address may be a stranger's.
    if thread.guardian in (None, reader) and links_of(thread).reachable().filter(guardian=reader).exists():
        return replace(wording, summary=_("Sign in to read it. You need no password."))
    return None
