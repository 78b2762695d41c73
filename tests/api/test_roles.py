"""Who may write, and what guards every write: the version, the reason and the Idempotency-Key."""

from fracas.models import Revision

from ..rig import ROLES, Rig
from .world import Caller, fields_of, operations, record_operations, undone

MANAGERS = ("systems", "members", "requirements", "phases", "risk_limits")
CREWS_OWN = ("readings", "failures", "trials")


def test_each_role_edits_what_the_pages_let_it(world):
    callers = {role: Caller(world.rig, role) for role in (*ROLES, "outsider")}
    for name in [*record_operations("patch"), "attachments_create"]:
        kind = name.removesuffix("_edit")
        lowest = "manager" if kind in MANAGERS else "engineer"
        lowest = "crew" if kind in (*CREWS_OWN, "attachments_create") else lowest
        with undone():
            answers = [
                world.call(name, callers[role]).status_code
                for role in ("outsider", ROLES[ROLES.index(lowest) - 1], lowest)
            ]
        assert answers == [404, 403, 201 if name == "attachments_create" else 200], name


def test_crew_correct_their_own_report_until_it_is_scored(rig, api):
    crew = Caller(rig, "crew")
    crew.post("failures/", unit="A", meter=10, description="Mine")
    api.post("failures/", unit="A", meter=20, description="Theirs")
    assert crew.patch("failures/1/", part="Seal", reason="Forgot")["part"] == "Seal"
    api.step("failures/1/", "score", score="not_relevant", reason="Misuse")
    for number, version in ((1, 3), (2, 1)):
        sent = {"version": version, "reason": "Because"}
        assert crew.send("patch", f"failures/{number}/", sent).status_code == 403
        assert crew.send("post", f"failures/{number}/void/", sent).status_code == 403


def test_a_stale_version_gets_409_and_stores_nothing(world):
    versioned = [name for name in record_operations("post", "patch") if "version" in fields_of(name)]
    revisions = list(Revision.objects.values())
    assert len(versioned) > 40
    assert {world.call(name, version=99).status_code for name in versioned} == {409}
    assert list(Revision.objects.values()) == revisions
    assert "required" in world.manager.refused("patch", "modes/1/", name="Other")["version"]


def test_a_reason_is_needed_where_the_page_needs_one(world):
    needing = set()
    for name in record_operations("post", "patch"):
        if "reason" in fields_of(name):
            with undone():
                answer = world.call(name, reason=" ")
            if answer.status_code == 400 and "reason" in answer.json():
                needing.add(name)
    voids = {name for name in operations() if name.endswith(("_void", "_restore"))}
    edits = ("requirements", "readings", "failures", "trials", "installations", "risk_limits")
    assert needing == voids | {f"{kind}_edit" for kind in edits} | {
        "failures_score", "modes_merge", "modes_split", "actions_verify", "actions_close_without_fix",
        "actions_reopen", "plans_baseline", "decisions_create",
    }  # fmt: skip


def test_every_post_is_stored_once_for_its_key(world):
    for name in set(record_operations("post")) - {"decisions_propose"}:
        with undone():
            first = world.call(name, None, "k")
            revisions = list(Revision.objects.values())
            again = world.call(name, None, "k")
            assert first.status_code in (200, 201), name
            assert (again.status_code, again.json()) == (first.status_code, first.json()), name
            assert list(Revision.objects.values()) == revisions
            other = {"file": b"TEXT"} if name == "attachments_create" else {"name": "Other"}
            assert world.call(name, None, "k", **other).status_code == 409, name


def test_a_system_that_exists_is_not_made_again(world):
    assert "exists" in world.call("systems_create", None, "k", key="rig").json()["key"][0]
    outsider = Caller(world.rig, "outsider")
    assert "exists" in world.call("systems_create", outsider, "k", key="RIG").json()["key"][0]
    assert outsider.listed("/api/v1/systems/", "key") == []


def test_nothing_can_be_deleted_or_replaced(world):
    for method in ("delete", "put"):
        assert {world.manager.send(method, path).status_code for path in ("", "failures/1/")} == {405}
    assert world.manager.send("options", "failures/")["Allow"] == "GET, POST, HEAD, OPTIONS"


def test_another_systems_records_cannot_be_reached_or_linked(world):
    mine = Caller(Rig("mine"))
    for name in record_operations("get", "post", "patch"):
        method, path, _said = operations()[name]
        if "{id}" in path or "{number}" in path or "{record}" in path:
            place, body = world.request(name)
            assert mine.send(method, path.format(**place | {"key": "mine"}), body).status_code == 404, name
    theirs = world.records["subsystems"].pk
    assert "no subsystem" in mine.refused("post", "modes/", name="Leak", subsystem=theirs)["subsystem"]
    assert "subsystem" in mine.refused("get", f"failures/?subsystem={theirs}")
