import re

from django.core import mail

from core import tasks
from core.models import Job


def run_jobs():
    """Do what a worker would: run each due job, and those that they queue.

    Jobs have no promised order, so those queued at one moment of a stopped clock run in any.
    """
    while due := list(Job.objects.due().values_list("pk", flat=True)):
        tasks.run_jobs(due)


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
