"""Web, worker and beat as docker-compose.yml runs them, while one thing after another breaks."""

import json
import signal
from collections import Counter
from types import SimpleNamespace
from urllib import error, request

import pytest

from ..crews import Crews
from ..rig import words
from ..server import PATIENCE, eventually
from .stack import Stack

NINTH = {"unit": "A", "meter": 1200, "description": "Transmitter tripped"}


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("stack")) as stack:
        stack.up()
        yield stack


@pytest.fixture
def stack(shared):
    shared.mend()
    return shared


@pytest.fixture
def key(stack):
    key = stack.unused.pop()
    assert stack.web.status(key)["verdict"] == "on_track"
    return key


def get(stack, path, **headers):
    """As the administrator."""
    sent = request.Request(stack.web.url + path, headers={"Cookie": f"sessionid={stack.session}", **headers})
    try:
        response = request.urlopen(sent, timeout=PATIENCE)
    except error.HTTPError as refusal:
        response = refusal
    with response:
        return response.status, words(SimpleNamespace(content=response.read()))


def operations(stack):
    return get(stack, "/operations/")[1]


def told_once(stack, key):
    """One alert was opened, and whatever became of it reached each person and the webhook exactly once."""
    of_system = "system_id = (SELECT id FROM fracas_system WHERE key = %s)"
    eventually(
        lambda: not stack.rows(f"SELECT 1 FROM fracas_delivery WHERE sent_at IS NULL AND {of_system}", key)
    )
    events = stack.rows(
        f"SELECT what FROM planning_alertevent JOIN planning_alert a ON a.id = alert_id WHERE {of_system}",
        key,
    )
    happened = Counter(what for (what,) in events)
    assert happened["opened"] == 1
    hooks = [json.loads(body) for _headers, body in stack.webhook.requests]
    assert Counter(each["event"] for each in hooks if each["system"] == key) == happened
    mailed = Counter(
        each["To"] for each in stack.mailbox.messages if f"/systems/{key}/" in each.get_content()
    )
    each_gets = happened["opened"] + happened["escalated"]
    assert mailed == {"engineer@example.org": each_gets, "manager@example.org": each_gets}


def test_every_service_is_healthy_and_a_failure_raises_its_alert(stack, key):
    assert stack.healthy(*stack.services) == dict.fromkeys(stack.services, True)
    stack.web.api(f"{key}/failures", NINTH)
    assert stack.web.status(key)["verdict"] == "extend"
    told_once(stack, key)
    assert f"https://fracas.example.org/systems/{key}/alerts/" in stack.mailbox.messages[-1].get_content()
    eventually(lambda: "no recompute or notice is held up" in operations(stack))
    assert all(f"{part} Alive" in operations(stack) for part in ("Web server", "Worker", "Beat"))
    assert "as seen here 203.0.113.7" in get(stack, "/operations/", **{"X-Forwarded-For": "203.0.113.7"})[1]
    assert not (stack.web.folder / "fracas.sqlite3").exists()


def test_the_mail_server_down(stack, key):
    stack.mailbox.stop()
    stack.web.api(f"{key}/failures", NINTH)
    assert stack.web.status(key)["verdict"] == "extend"
    eventually(lambda: "2 notices could not be delivered" in operations(stack))
    stack.mailbox.start()
    told_once(stack, key)
    assert "could not be delivered" not in operations(stack)


def test_a_worker_killed_in_mid_recompute(stack, key):
    assessments = stack.rows("SELECT count(*) FROM growth_assessment")
    with stack.postgres.connect() as holder, holder.transaction():
        # This halts it with the estimates and the alert written, and not yet committed.
        holder.execute("LOCK planning_alertevent IN EXCLUSIVE MODE")
        stack.web.api(f"{key}/failures", NINTH)
        eventually(lambda: "worker" in stack.blocked())
        stack.stop("worker", signal.SIGKILL)
    assert stack.web.api(f"{key}/status")["current"] is False
    assert stack.rows("SELECT count(*) FROM growth_assessment") == assessments
    assert "1 system is waiting" in operations(stack)
    stack.start("worker")
    assert stack.web.status(key)["verdict"] == "extend"
    told_once(stack, key)


def test_two_workers_racing_on_one_system(stack, key):
    stack.start("worker-2")
    stack.wait_for("worker-2")
    with Crews(stack.web, key, "A", count=1) as crews, stack.postgres.connect() as holder:
        for _race in range(3):
            with holder.transaction():
                holder.execute("LOCK growth_standing IN EXCLUSIVE MODE")
                eventually(lambda: {"worker", "worker-2"} <= stack.blocked())  # each has a result in hand
            crews.save_more(2)
    crews.check()
    told_once(stack, key)
    stored = stack.rows(
        "SELECT revision FROM growth_assessment a JOIN fracas_requirement r ON r.id = requirement_id "
        "JOIN fracas_system s ON s.id = system_id WHERE key = %s ORDER BY a.id",
        key,
    )
    assert stored == sorted(set(stored))  # none twice, and no older one after a newer
    assert not crews.refusals


def test_redis_down_and_then_back_empty(stack, key):
    with Crews(stack.web, key, "A", count=1) as crews:
        crews.save_more(1)
        stack.redis.process.send_signal(signal.SIGSTOP)  # first it hangs, which is worse than refusing
        try:
            crews.save_more()
        finally:
            stack.redis.kill()
        crews.save_more()
        eventually(lambda: not stack.web.api(f"{key}/status")["current"])
    assert not crews.refusals
    assert stack.healthy("web", "redis") == {"web": True, "redis": False}
    stack.redis.start()
    crews.check()
    told_once(stack, key)
    assert [stack.processes[name].poll() for name in ("web", "worker", "beat")] == [None] * 3


class Tripwire(list):
    """A mailbox's messages. The first one sets something off, before its sender has had an answer."""

    def __init__(self, action):
        self.action = action

    def append(self, message):
        if not self:
            self.action()
        super().append(message)


def test_postgresql_restarted_amid_saves_and_amid_an_alerts_mail(stack, key):
    stack.mailbox.messages = Tripwire(stack.postgres.crash)
    with Crews(stack.web, key, "A") as crews:
        eventually(lambda: crews.refusals and stack.mailbox.messages)
        assert stack.healthy("web", "postgres") == {"web": False, "postgres": False}
        status, page = get(stack, "/systems/")
        assert (status, "The database does not answer" in page) == (503, True)
        stack.postgres.start()
        crews.save_more()
    assert set(crews.refusals) == {503}
    assert "Traceback" not in stack.log("web")
    crews.check()
    told_once(stack, key)
    assert [stack.processes[name].poll() for name in ("web", "worker", "beat")] == [None] * 3


def test_each_part_stops_cleanly_and_starts_again_even_with_redis_down(stack, key):
    stack.redis.kill()
    for name, how in (("worker", signal.SIGTERM), ("beat", signal.SIGINT)):
        assert stack.stop(name, how) == 0
        assert not stack.rows("SELECT 1 FROM fracas_site_heartbeat WHERE pid = %s", stack.processes[name].pid)
    assert "Beat is not alive" in operations(stack)
    assert stack.healthy("beat") == {"beat": False}
    stack.web.api(f"{key}/failures", NINTH)
    for name in ("worker", "beat"):
        stack.start(name)
    eventually(lambda: all("Connection refused" in stack.log(name) for name in ("worker", "beat")))
    stack.redis.start()
    assert stack.web.status(key)["verdict"] == "extend"
    told_once(stack, key)
    assert stack.stop("web") == 0
    assert not any("Traceback" in stack.log(name) for name in ("worker", "beat"))
