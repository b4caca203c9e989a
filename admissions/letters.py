"""Mails and texts to an applicant's family. The address may be a stranger's, so none repeats the form's words."""

from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from admissions.models import Letter, Stage, Step
from core.errors import Unavailable
from core.jobs import job
from core.languages import speaking
from core.mail import Mail
from core.models import Job
from notifications.channels import email
from notifications.channels.base import Receipt, Refused, Text
from notifications.deliveries import NotSent, text_a_number
from notifications.models import Channel, Delivery
from notifications.routes import policy_of

Status = Delivery.Status
#: The stages that a family can be told of. Acceptance is a notification, since by then they have accounts.
TOLD = [Stage.OFFER, Stage.WAITING, Stage.DECLINED]
#: To one address in a day, however many forms give it.
MOST_RECEIPTS = 3
MAX_ATTEMPTS = 16


def acknowledge(step: Step) -> None:
    """By mail alone, or anyone could spend the institution's paid texts."""
    contact = step.application.contacts.get(position=1)
    lately = Letter.objects.filter(step__status=Stage.ENQUIRY, created_at__gt=timezone.now() - timedelta(days=1))
    if contact.email and lately.filter(contact__email=contact.email).count() < MOST_RECEIPTS:
        _queue(Letter.objects.create(step=step, contact=contact, channel=Channel.EMAIL))


def tell_family(step: Step) -> None:
    """Each guardian by mail, or by text if they gave no address."""
    for contact in {each.email or each.number: each for each in step.application.contacts.all()}.values():
        _queue(
            Letter.objects.create(step=step, contact=contact, channel=Channel.EMAIL if contact.email else Channel.SMS)
        )


@job("admission letter", max_attempts=MAX_ATTEMPTS)
def deliver(job: Job) -> None:
    waiting = Letter.objects.filter(pk=job.payload["letter"], status__in=[Status.QUEUED, Status.FAILED])
    if (letter := waiting.select_related("contact", "step__batch", "step__application__institution").first()) is None:
        return
    try:
        receipt = _send(letter)
    except (Refused, NotSent) as error:
        waiting.update(status=Status.FAILED, reason=error.message[:1000])
    except Exception as error:
        reason = error.message if isinstance(error, Unavailable) else _("The provider could not be reached.")
        waiting.update(status=Status.FAILED if job.attempts >= MAX_ATTEMPTS else Status.QUEUED, reason=reason[:1000])
        raise
    else:
        waiting.update(status=Status.FILED if receipt.is_filed else Status.SENT, reason="")


def _queue(letter: Letter) -> None:
    institution, later = letter.step.application.institution, None
    if letter.channel == Channel.SMS:
        later = policy_of(institution.pk).quiet_ends(timezone.now(), institution.zone)
    deliver.enqueue("Letter about an application", {"letter": letter.pk}, run_at=later)


def _send(letter: Letter) -> Receipt:
    step, contact = letter.step, letter.contact
    application = step.application
    institution = application.institution
    if application.steps.exclude(status="").filter(created_at__gt=step.created_at).exists():
        raise NotSent(_("The application moved on before this could be sent."))
    with speaking(institution.language):
        subject, news = _words(step)
        reference = _("Reference")
        facts = [(reference, application.reference), (_("Phone"), institution.phone), (_("Email"), institution.email)]
        mail = Mail(
            contact.email,
            subject,
            [news, *filter(str.strip, step.message.splitlines())],
            [(label, value) for label, value in facts if value],
            footnote=_("This address was given on an application. If it was not yours, ignore this mail."),
        )
        if letter.channel == Channel.EMAIL and contact.email:
            return email.send(mail)
    if letter.channel == Channel.EMAIL or not contact.number:
        raise NotSent(_("They no longer have an address for this."))
    text = Text(institution.name, f"{news} {reference} {application.reference}. {step.message}")
    return text_a_number(institution, contact.number, text, letter.pk)


def _words(step: Step) -> tuple[str, str]:
    subject, news = {
        Stage.ENQUIRY.value: (
            _("%(institution)s has your application"),
            _("Thank you for applying. The office will read it and get in touch."),
        ),
        Stage.OFFER.value: (
            _("%(institution)s offers your child a place"),
            _("We can offer your child a place in %(batch)s. Please tell the office whether you will take it."),
        ),
        Stage.WAITING.value: (
            _("Your child is on the waiting list at %(institution)s"),
            _("Your child is on the waiting list for %(batch)s. We will get in touch if a place comes free."),
        ),
        Stage.DECLINED.value: (
            _("Your application to %(institution)s"),
            _("We are sorry that we cannot offer your child a place."),
        ),
    }[step.status]
    names = {"institution": step.application.institution, "batch": step.batch}
    return subject % names, news % names
