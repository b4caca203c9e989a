from django.core.cache import cache

from core import mail
from core.models import Job
from tests.support.mailbox import run_jobs
from tests.support.smtp import Smtp


def test_a_backlog_waits_on_a_hanging_mail_server_once_rather_than_once_for_each_mail(db, settings, request):
    request.addfinalizer(lambda: cache.delete(mail.SILENT))
    with Smtp() as smtp:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT, settings.EMAIL_TIMEOUT = "127.0.0.1", smtp.port, 0.2
        smtp.hang()
        mail.queue_mail(*(mail.Mail(f"p{number}@example.org", "Hello", ["Hello"]) for number in range(10)))
        run_jobs()
    errors = list(Job.objects.filter(status="waiting").values_list("error", flat=True))
    assert (len(errors), errors.count("The mail server timed out a moment ago.")) == (10, 9)
