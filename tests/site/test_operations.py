"""The operator's page, and the hints and recomputes that it watches."""

import threading
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.db.models import F
from django.test import Client
from django.utils import timezone

from fracas import broker
from fracas.delivery import deliver_due
from fracas.models import Notice
from fracas_site.heartbeats import beat, note_waits
from fracas_site.models import Heartbeat, Part, Wait
from growth import tasks
from growth.models import Standing

from ..rig import edit, words
from ..server import PATIENCE, eventually


@pytest.fixture
def page(rig):
    edit(rig.outsider, is_staff=True)
    rig.judged()
    beat(*Part)
    Heartbeat.objects.update(task_at=timezone.now())
    return lambda: words(rig.client("outsider").get("/operations/"))


def test_only_staff_may_see_it_or_retry(rig):
    manager = rig.client("manager")
    assert [each("/operations/").status_code for each in (manager.get, manager.post, Client().get)] == [
        403,
        403,
        302,
    ]


@pytest.mark.parametrize(
    ("part", "change", "problem"),
    [
        ("worker", {"seen_at": F("seen_at") - timedelta(seconds=31)}, "No worker is alive"),
        ("beat", {"seen_at": F("seen_at") - timedelta(seconds=31)}, "Beat is not alive"),
        ("worker", {"task_at": F("task_at") - timedelta(seconds=31)}, "The broker is down"),
        ("worker", {"product_version": "0.0.1"}, "of different versions"),
    ],
)
def test_it_names_the_part_that_is_wrong(page, part, change, problem):
    assert "no recompute or notice is held up" in page()
    Heartbeat.objects.filter(part=part).update(**change)
    assert (problem in page(), "is held up" in page()) == (True, False)


def test_a_worker_that_has_just_started_is_given_time_for_its_first_task(page):
    Heartbeat.objects.update(task_at=None, started_at=timezone.now())
    assert "The broker is down" not in page()
    Heartbeat.objects.update(started_at=F("started_at") - timedelta(seconds=31))
    assert "The broker is down" in page()


def test_a_part_that_died_is_shown_for_a_day(page):
    Heartbeat.objects.filter(part="worker").update(pid=1, seen_at=timezone.now() - timedelta(hours=3))
    beat(Part.WORKER)
    assert ("Worker Silent 3 h" in page(), "Worker Alive" in page()) == (True, True)
    Heartbeat.objects.filter(pid=1).update(seen_at=timezone.now() - timedelta(hours=25))
    beat(Part.WORKER)
    assert "Silent" not in page()


def test_a_wait_counts_from_the_first_save_that_the_figures_lack(rig, page):
    rig.fail(10)
    note_waits()
    Wait.objects.update(since=timezone.now() - timedelta(minutes=7))
    rig.fail(20)
    assert "1 system is waiting, and has been for 7 min. rig" in page()
    assert "A recompute has waited for 7 min" in page()
    rig.judged()
    rig.fail(30)  # behind again, though nobody saw it current
    assert ("1 system is waiting" in page(), "7 min" in page()) == (True, False)
    Standing.objects.update(failed_at=timezone.now())
    assert "A recompute has crashed" in page()
    rig.judged()
    assert "every system's figures are current" in page()


def test_failing_deliveries_show_their_cause_but_not_their_text(rig, page, webhook, settings):
    settings.FRACAS_WEBHOOK_URL, webhook.status = webhook.url, 502
    for _each in range(2):
        Notice.post(rig.system, [], "Secret", "/")
    deliver_due()
    assert ("Webhook HTTP Error 502: Bad Gateway 2 notices" in page(), "Secret" in page()) == (True, False)
    webhook.status = 204
    rig.client("outsider").post("/operations/")
    assert (len(webhook.requests), "could not be delivered" in page()) == (4, False)


def test_a_save_does_not_wait_for_a_broker_that_hangs(settings, monkeypatch):
    settings.FRACAS_USES_REDIS = True
    monkeypatch.setattr(broker, "_resting_until", 0.0)
    reached, answers, sent = threading.Event(), threading.Event(), []

    class Task:
        def apply_async(self, arguments, retry):
            reached.set()
            answers.wait(PATIENCE)
            sent.extend(arguments)

    task = Task()
    broker.hint(task, 1)
    assert reached.wait(PATIENCE)
    for system in (2, 2, 1, 2, 3):
        broker.hint(task, system)
    assert sent == []
    answers.set()
    assert eventually(lambda: 3 in sent and sent) == [1, 2, 1, 3]


def test_a_recompute_under_way_is_followed_by_one_more_and_joined_by_none(monkeypatch):
    steps = []

    def recompute(system_id):
        steps.append("begun")
        for _hint in range(3 * (len(steps) == 1)):
            tasks.recompute(system_id)
        steps.append("ended")

    monkeypatch.setattr(broker, "_resting_until", 0.0)
    monkeypatch.setattr(tasks, "recomputing", SimpleNamespace(recompute=recompute))
    tasks.recompute(1)
    assert steps == ["begun", "ended"] * 2
