from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from core import jobs, tasks
from core.errors import Invalid
from core.models import Job

pytestmark = pytest.mark.django_db


@pytest.fixture
def kind(monkeypatch):
    """`kind(handler)` declares a kind of job for this test alone."""
    monkeypatch.setattr(jobs, "KINDS", dict(jobs.KINDS))
    return lambda handler, **options: jobs.job("trial", **options)(handler)


@pytest.fixture
def broker(monkeypatch):
    sent = []
    monkeypatch.setattr(jobs.current_app, "send_task", lambda name, args, **_: sent.extend(args[0]))
    return sent


def fail(job):
    raise ConnectionError("no route")


def test_the_broker_gets_only_the_id_and_only_after_commit(kind, broker, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        job = kind(print).enqueue("Trial", {"secret": "x"})
        assert broker == []
    assert broker == [str(job.pk)]


def test_a_rolled_back_change_queues_nothing(kind, broker, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True), transaction.atomic():
        kind(print).enqueue("Trial", {})
        transaction.set_rollback(True)
    assert (broker, Job.objects.count()) == ([], 0)


def test_a_dead_broker_delays_a_job_until_the_next_sweep(kind, monkeypatch, django_capture_on_commit_callbacks):
    monkeypatch.setattr(jobs.current_app, "send_task", lambda *args, **_: fail(None))
    with django_capture_on_commit_callbacks(execute=True):
        kind(lambda job: job.payload["number"] * 2).enqueue("Trial", {"number": 21})
    monkeypatch.setattr(jobs.current_app, "send_task", lambda name, args, **_: tasks.run_jobs(*args))
    tasks.requeue_jobs()
    job = Job.objects.get()
    assert (job.status, job.result, job.payload) == ("done", 42, {})


def test_a_job_delivered_twice_runs_once(kind):
    runs = []
    job = kind(lambda job: runs.append(job.pk)).enqueue("Trial", {})
    jobs.run(job.pk)
    jobs.run(job.pk)
    assert runs == [job.pk]


def test_failures_back_off_then_give_up_and_can_be_retried(kind, time_machine):
    time_machine.move_to(timezone.now(), tick=False)
    job = kind(fail, max_attempts=3).enqueue("Trial", {})
    waits = []
    for _attempt in range(3):
        jobs.run(job.pk)
        job.refresh_from_db()
        if job.status == "waiting":
            waits.append((job.run_at - timezone.now()).seconds)
            time_machine.move_to(job.run_at, tick=False)
    assert (waits, job.status, job.error) == ([15, 30], "failed", "ConnectionError: no route")
    assert jobs.retry(Job.objects.all()) == 1
    assert Job.objects.due().get().attempts == 0


def test_a_refusal_is_not_retried(kind):
    def refuse(job):
        raise Invalid("The key was refused.")

    job = kind(refuse).enqueue("Trial", {})
    jobs.run(job.pk)
    job.refresh_from_db()
    assert (job.status, job.error) == ("failed", "The key was refused.")


def test_a_silent_worker_loses_its_job_and_cannot_write_to_it(kind, time_machine):
    def stall_once(job):
        if job.attempts == 1:
            time_machine.move_to(job.run_at + timedelta(seconds=1))
            jobs.run(job.pk)
            jobs.report_progress(job, 1, 9)
        return job.attempts

    job = kind(stall_once).enqueue("Trial", {})
    jobs.run(job.pk)
    job.refresh_from_db()
    assert (job.status, job.result, job.steps_total) == ("done", 2, 0)


def test_an_inline_job_raises_to_its_caller_and_is_not_retried(kind):
    with pytest.raises(ConnectionError):
        kind(fail).run_inline("Trial", {})
    assert Job.objects.get().status == "failed"


def test_pruning_keeps_unfinished_and_recent_jobs():
    old = timezone.now() - timedelta(days=31)
    Job.objects.create(label="old", finished_at=old)
    Job.objects.create(label="recent", finished_at=timezone.now())
    Job.objects.create(label="waiting", created_at=old)
    tasks.prune_jobs()
    assert set(Job.objects.values_list("label", flat=True)) == {"recent", "waiting"}


def test_an_urgent_job_goes_before_the_rest_of_a_message_that_a_worker_has_begun(kind):
    runs = []

    def note(job):
        runs.append(job.label)
        if len(runs) == 2:
            trial.enqueue("urgent", {}, urgent=True)

    trial = kind(note)
    tasks.run_jobs([job.pk for job in trial.enqueue_many([("bulk", {})] * 4)])
    assert runs == ["bulk", "bulk", "urgent", "bulk", "bulk"]


def test_beat_announces_an_urgent_job_first_however_many_are_older(kind, broker):
    trial = kind(print)
    trial.enqueue_many([("bulk", {})] * (jobs.IDS_AT_ONCE + 1))
    urgent = trial.enqueue("urgent", {}, urgent=True)
    tasks.requeue_jobs()
    assert broker[0] == str(urgent.pk)


def test_an_urgent_job_that_fails_waits_its_turn_and_holds_nothing_up(kind):
    trial = kind(lambda job: fail(job) if job.is_urgent else None)
    trial.enqueue("urgent", {}, urgent=True)
    tasks.run_jobs([trial.enqueue("bulk", {}).pk])
    assert set(Job.objects.values_list("label", "status", "attempts")) == {
        ("urgent", "waiting", 1),
        ("bulk", "done", 1),
    }
