import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.utils import timezone

from fracas import broker
from fracas.models import Failure, Submission, snapshot
from growth import findings, tasks
from growth.models import Assessment, Standing
from growth.recompute import recompute
from planning.models import Alert

from ..rig import Rig, words


def together(*jobs):
    """Run jobs at the same moment, each on its own connection."""
    barrier = threading.Barrier(len(jobs))

    def run(job):
        barrier.wait()
        try:
            return job()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(run, jobs))


@pytest.fixture
def committed(transactional_db, monkeypatch):
    """A rig whose saves really commit, and whose recomputes wait for the test to run them."""
    queued = []
    monkeypatch.setattr(tasks.recompute, "apply_async", lambda arguments, **options: queued.append(arguments))
    rig = Rig()
    rig.queued = queued
    return rig


def test_a_save_queues_a_recompute_on_commit(committed):
    committed.queued.clear()
    committed.fail(10)
    assert committed.queued == [(committed.system.pk,)]


def test_a_burst_of_saves_costs_one_recompute(rig):
    rig.radar()
    for _task in range(5):
        recompute(rig.system.pk)
    assert Assessment.objects.count() == 1


def test_the_sweep_finds_what_no_task_did_and_what_another_version_computed(rig):
    rig.radar()
    assert "being recomputed" in words(rig.client("viewer").get(rig.url("dashboard")))
    tasks.sweep()
    assert "being recomputed" not in words(rig.client("viewer").get(rig.url("dashboard")))
    Standing.objects.update(product_version="0.0.1")
    tasks.sweep()
    assert [each.details is None for each in Assessment.objects.all()] == [False, True]


def test_a_dead_broker_costs_a_save_nothing(committed, monkeypatch):
    def refuse(*arguments, **options):
        raise ConnectionError("down")

    monkeypatch.setattr(tasks.recompute, "apply_async", refuse)
    monkeypatch.setattr(broker, "_resting_until", 0.0)
    response = committed.submit("crew", committed.url("report"), meter="5", description="Kept")
    assert (response.status_code, Failure.objects.count()) == (302, 1)
    assert Standing.due().count() == 1


def test_a_crash_is_shown_and_tried_again(rig, monkeypatch):
    rig.radar()
    with monkeypatch.context() as patch:
        patch.setattr(findings, "of_system", lambda record: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            recompute(rig.system.pk)
    assert "The last recompute failed" in words(rig.client("viewer").get(rig.url("dashboard")))
    tasks.sweep()
    assert not Assessment.objects.exists()
    Standing.objects.update(failed_at=timezone.now() - 2 * tasks.RETRY_AFTER)
    tasks.sweep()
    assert "On track" in words(rig.client("viewer").get(rig.url("dashboard")))


def test_an_older_result_never_replaces_a_newer_one(committed, monkeypatch):
    committed.radar()
    of_system = findings.of_system

    def overtaken(record):
        monkeypatch.setattr(findings, "of_system", of_system)
        together(lambda: (committed.fail(1200), recompute(committed.system.pk)))
        return of_system(record)

    monkeypatch.setattr(findings, "of_system", overtaken)
    recompute(committed.system.pk)
    assert [each.failures for each in Assessment.objects.all()] == [9]
    assert Alert.objects.get().state == "open"


def test_racing_workers_store_one_assessment_and_one_alert(committed):
    committed.radar()
    committed.fail(1200)
    together(*[lambda: recompute(committed.system.pk)] * 4)
    assert (Assessment.objects.count(), Alert.objects.count()) == (1, 1)


def test_a_snapshot_sees_one_instant_and_holds_up_no_writer(committed):
    with snapshot():
        before = Failure.objects.count()
        together(lambda: committed.fail(10))
        assert Failure.objects.count() == before
    assert Failure.objects.count() == before + 1


def test_racing_reports_get_their_own_numbers_and_a_repeat_is_stored_once(committed):
    clients, url = [committed.api("crew") for _ in range(6)], committed.url("api:failures")
    body = {"unit": "A", "meter": 10, "description": "At once"}

    def send(client, key):
        return lambda: client.post(url, body, "application/json", headers={"Idempotency-Key": key}).json()[
            "number"
        ]

    numbers = together(*(send(client, key) for client, key in zip(clients, "aaabcd", strict=True)))
    assert (len(set(numbers[:3])), sorted(set(numbers)), Submission.objects.count()) == (1, [1, 2, 3, 4], 4)
