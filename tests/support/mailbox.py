import re

from django.core import mail

from core import jobs
from core.models import Job

#: Each job's place in the queue. Under a stopped clock their times tie, and PostgreSQL gives ties in any order.
QUEUED = {}


def noting_order(enqueue_many):
    def noted(*arguments, **options):
        queued = enqueue_many(*arguments, **options)
        for job in queued:
            QUEUED[job.pk] = len(QUEUED)
        return queued

    return noted


def run_jobs():
    """Do what a worker would: run each due job, and those that they queue."""
    while due := list(Job.objects.due().values_list("created_at", "pk")):
        for _created_at, job_id in sorted(due, key=lambda job: (job[0], QUEUED.get(job[1], 0))):
            jobs.run(job_id)


class Mailbox:
    """Mail as its recipients would get it, once the queue has run."""

    def all(self):
        run_jobs()
        return list(mail.outbox)

    def to(self, address):
        return [message for message in self.all() if message.to == [address.lower()]]

    def find(self, address, pattern):
        """The first group of the pattern, in the latest mail to this address that has it."""
        found = [match for message in self.to(address) if (match := re.search(pattern, message.body))]
        assert found, f"no mail to {address} matches {pattern}"
        return found[-1][1]

    def link(self, address):
        """The mailed link's path and query."""
        return self.find(address, r"https?://[^/\s]+(/\S*token=\S+)")

    def token(self, address):
        return self.find(address, r"[?&]token=([^\s&]+)")

    def code(self, address):
        return self.find(address, r"(?m)^\s*(\d{6})$")
