"""The forms' and models' rules, as they reach a program."""

from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from fracas.models import Failure

from ..rig import OneShotRig, edit, form_values, fresh, words
from .world import Caller, operations, record_operations


def test_an_edit_changes_only_what_was_sent_and_keeps_who_and_why(rig, api):
    failure = rig.fail(10.123456, 1.00001234, part="Pump", mode=rig.mode(), repair_hours=0)
    before = api.get("failures/1/")
    after = api.patch("failures/1/", symptoms="누유", reason="Seen later")
    assert after == before | {"symptoms": "누유", "version": 2}
    assert fresh(failure).occurred_at == failure.occurred_at
    latest, first = api.get("failures/1/history/")["results"]
    assert (latest["by"], latest["reason"], first["version"]) == ("manager", "Seen later", 1)
    assert latest["changes"] == [{"field": "Symptoms", "before": "", "after": "누유"}]


def test_a_time_can_be_corrected_to_the_whole_minute(rig, api):
    failure = edit(rig.fail(10), occurred_at=rig.day(1) + timedelta(seconds=30))
    api.patch("failures/1/", occurred_at=rig.day(1).isoformat(), reason="Log")
    assert fresh(failure).occurred_at == rig.day(1)


def test_times_are_read_and_written_in_the_systems_zone(api):
    api.patch("", time_zone="Asia/Seoul")
    for sent, kept in [("2020-01-01T09:00", "2020-01-01T09:00:00+09:00"), ("1901-01-01T00:00Z", "00:00:00Z")]:
        assert api.post("units/", serial=sent, entered_at=sent)["entered_at"].endswith(kept)


def test_a_meter_jump_needs_no_confirmation(rig, api):
    rig.read(10, 999)
    assert api.post("readings/", unit="A", meter=5000)["meter"] == 5000
    assert api.post("failures/", unit="A", meter=9000, description="Late")["meter"] == 9000


def test_a_meter_can_be_replaced(rig, api):
    assert api.post("readings/", unit="A", meter=100, new_meter=0)["new_meter"] == 0
    assert api.post("readings/", unit="A", meter=5, new_meter=None)["new_meter"] is None
    assert rig.record().now == 105


def test_the_forms_own_rules_hold(rig, api):
    rig.fail(10)
    phase, why = rig.phase(100), {"version": 1, "reason": "Because"}
    refusals = [
        ("patch", "failures/1/", {"occurred_at": None, **why}, "occurred_at", "do not remove"),
        ("patch", "failures/1/", {"since_meter": 5, **why}, "since_meter", "does not apply"),
        ("patch", "failures/1/", {"found_during": 1, **why}, "found_during", "itself"),
        (
            "post",
            "failures/1/score/",
            {"score": "relevant", "charged_to": "crew", **why},
            "severity",
            "needs",
        ),
        ("patch", f"phases/{phase.pk}/", {"ended_at": "2020-01-01T00:00", **why}, "ended_at", "not apply"),
        ("post", f"units/{rig.a.pk}/void/", why, "non_field_errors", "off test instead"),
        ("post", "requirements/", {"target_mtbf": 5, "target_reliability": 0.9}, "target_mtbf", "not both"),
        ("post", "members/", {"user": "nobody"}, "user", "No active account"),
        ("post", "members/", {"user": "crew"}, "user", "already"),
        ("post", "modes/", {"name": "Leak", "classification": "BD"}, "effectiveness", "needs"),
        ("post", "trials/", {"unit": "A", "outcome": "success"}, "non_field_errors", "runs on meters"),
    ]
    for method, path, body, field, cause in refusals:
        assert cause in api.refused(method, path, **body)[field], path


def test_a_voided_reading_of_a_voided_unit_is_not_taken_for_its_namesake(rig, api):
    reading = rig.read(10)
    reading.set_voided(True, "Wrong unit")
    rig.a.set_voided(True, "Never tested")
    rig.unit("A")
    api.patch(f"readings/{reading.pk}/", meter=11, reason="Typo")
    assert fresh(reading).unit == rig.a


def test_voiding_takes_a_failure_out_of_the_count_and_restoring_puts_it_back(rig, api):
    rig.run([10, 20], 30)
    assert api.step("failures/1/", "void", reason="Twice")["voided"] is True
    assert (api.listed("failures/"), rig.judged().assessment.failures) == ([2], 1)
    api.step("failures/1/", "restore", reason="No, once")
    assert (api.listed("failures/"), rig.judged().assessment.failures) == ([2, 1], 2)


def test_a_count_is_a_reading_and_its_failures(rig, api):
    rig.fail(10)
    assert api.post("counts/", unit="A", meter=50, count=2)["failure_numbers"] == [2, 3]
    assert api.listed("failures/?at_inspection=true", "since_meter") == [10, 10]
    assert (api.listed("failures/?at_inspection=false"), api.listed("readings/", "meter")) == ([1], [50])
    assert "not moved" in api.refused("post", "counts/", unit="A", meter=50, count=1)["meter"]
    fast = (timezone.now() + timedelta(minutes=2)).isoformat()
    assert api.post("counts/", unit="A", meter=60, count=1, occurred_at=fast)["failure_numbers"] == [4]


def test_trials_are_logged_singly_or_in_groups(db):
    shots = OneShotRig()
    api = Caller(shots, "crew")
    assert api.post("trials/", unit="A", outcome="success")["failure_numbers"] == []
    group = {"unit": "A", "outcome": "failure", "count": 9, "description": "Missed"}
    assert "how many" in api.refused("post", "trials/", **group)["failed"]
    assert api.post("trials/", **group, failed=2)["failure_numbers"] == [1, 2]
    assert (api.listed("trials/?outcome=success"), api.listed("failures/?trial=2")) == ([1], [2, 1])
    assert "not apply" in api.refused("patch", "failures/1/", meter=1, version=1, reason="No")["meter"]
    for path, more in (("failures/", {"description": "No"}), ("readings/", {}), ("counts/", {"count": 1})):
        assert "no meters" in api.refused("post", path, unit="A", meter=1, **more)["non_field_errors"]
    shots.judged()
    assert [api.get("status/")[name] for name in ("failures", "test_time")] == [2, 10]


def test_a_file_comes_back_as_it_was_sent(rig, api):
    rig.fail(10)
    content = bytes(range(256)) * 2**14  # too large to be held in memory
    stored = api.send("post", "attachments/", {"failure": 1, "file": content}, "key").json()
    assert (stored["failure"], stored["name"], stored["size"]) == (1, "log.txt", 2**22)
    answer = api.client.get(f"{api.root}attachments/{stored['id']}/content/", headers={"Accept": "text/csv"})
    assert (answer.getvalue(), answer["Content-Type"]) == (content, "application/octet-stream")
    assert api.get(f"attachments/{stored['id']}/history/")["results"][0]["by"] == "manager"
    assert "20 MB" in str(api.refused("post", "attachments/", failure=1, file=bytes(20 * 2**20 + 1)))


def test_the_loop_closes_and_a_recurrence_reopens_it(rig, api):
    rig.run([10, 20], 30)
    api.post("modes/", name="Leak", classification="BC", effectiveness=0.7)
    for number in (1, 2):
        api.step(f"failures/{number}/", "assign", mode=1)
    assert (
        api.step("modes/1/", "split", failure_numbers=[2, 2], name="Drip", reason="Differs")["failures"] == 1
    )
    assert api.step("modes/2/", "merge", mode=1, reason="Same")["merged_into"] == 1
    action = api.post("actions/", mode=1, title="New seal", due_on="2020-01-01")
    assert [action[name] for name in ("owner", "overdue")] == ["manager", True]
    assert action["steps"] == ["approve", "close-without-fix"]
    assert "not open" in api.refused("post", "actions/1/close/", version=1)["non_field_errors"]
    steps = {"approve": {}, "install": {"units": ["a"]}, "verify": {"reason": "Ran"}, "close": {}}
    states = [api.step("actions/1/", step, **body)["state"] for step, body in steps.items()]
    assert states == ["approved", "installed", "verified", "closed"]
    assert api.listed("installations/?action=1", "unit") == ["A"]
    api.post("failures/", unit="A", meter=40, description="Again")
    api.step("failures/3/", "assign", mode=1)
    assert api.get("actions/1/")["state"] == "reopened"
    assert api.step("failures/3/", "assign", mode=None)["mode"] is None


def test_comments_are_the_pages_own(rig, api):
    rig.fail(10)
    assert api.post("failures/1/comments/", text="See the log")["author"] == "manager"
    assert (api.listed("failures/1/comments/", "text"), api.listed("comments/")) == (["See the log"], [])
    assert "See the log" in rig.page("failure", 1)


def test_filters_name_records_as_the_answers_do(rig, api):
    other, mode = rig.unit("B/2"), rig.mode()
    rig.fail(10, description="Oil leak", mode=mode)
    rig.score(rig.fail(20, unit=other))
    rig.action(mode)
    edit(other, on_test=False)
    found = {
        "failures/?unit=b/2": [2],
        "failures/?mode=1": [1],
        "failures/?mode=none": [2],
        "failures/?q=leak+oil": [1],
        "failures/?score=relevant&voided=false": [2],
        "failures/?sort=oldest": [1, 2],
        "failures/?sort=newest": [2, 1],
        f"failures/?since={rig.day(2).date()}": [2],
        "actions/?owner=engineer&state=open": [1],
        "actions/?owner=crew": [],
    }
    assert {path: api.listed(path) for path in found} == found
    assert api.listed("units/?on_test=false", "serial") == ["B/2"]
    for name in ("unit", "mode", "score", "since", "sort", "voided"):
        assert list(api.refused("get", f"failures/?{name}=Z")) == [name]


def test_a_list_takes_the_same_queries_however_long_it_is(world):
    rig = world.rig
    rig.score(*Failure.objects.filter(system=rig.system))
    for name in ("alerts_acknowledge", "members_create", "attachments_create", "comments_add_to_record"):
        world.call(name)
    edit(fresh(world.records["failures"]), found_during=Failure.objects.get(system=rig.system, number=1))
    lists = [name for name in record_operations("get") if name.endswith("_list") or "comments" in name]

    def queries():
        counts = {}
        for name in lists:
            url = operations()[name][1].format(**world.request(name)[0])
            with CaptureQueriesContext(connection) as made:
                world.manager.get(url)
            counts[name] = len(made)
        return counts

    before = queries()
    for number in range(3):
        unit, mode = rig.unit(f"U{number}"), rig.mode(f"M{number}")
        rig.fail(5, unit=unit, mode=mode, found_during=world.records["failures"])
        rig.read(6, unit=unit)
        rig.action(mode, [unit], 9, owner=rig.crew)
        rig.plan(name=f"P{number}")
        world.shots.fire("F", world.shots.unit(f"U{number}"))
        world.call("attachments_create", failure=number + 2)
        world.call("comments_add_to_record")
        rig.judged()
    assert queries() == before
    assert max(before.values()) <= 10


@pytest.mark.parametrize(
    ("content", "status"),
    [("[" * 100_000, 400), ("[" * 20 + "]" * 20, 400), ('{"meter": NaN}', 400), (" " * 3 * 2**20, 413)],
    ids=["unending", "deep", "NaN", "large"],
)
def test_a_body_past_the_limits_is_refused_in_json(api, content, status):
    answer = api.client.post(f"{api.root}readings/", content, "application/json")
    assert (answer.status_code, list(answer.json())) == (status, ["detail"])


def test_a_write_that_lacks_its_last_slash_is_refused_and_never_turned_into_a_read(api):
    answer = api.send("post", "failures", {"unit": "A", "meter": 5, "description": "It leaks"})
    assert (answer.status_code, "ends with a slash" in answer.content.decode()) == (404, True)
    assert api.send("get", "failures?page=1")["Location"] == f"{api.root}failures/?page=1"


def test_restoring_a_trial_leaves_out_a_failure_that_was_voided_by_itself(db):
    shots = OneShotRig()
    shots.group(5, 2)
    api = Caller(shots)
    api.step("failures/1/", "void", reason="Range fault")
    api.step("trials/1/", "void", reason="Wrong system")
    api.patch("failures/2/", part="Fin", reason="Seen later")
    api.step("trials/1/", "restore", reason="It was right")
    assert (api.listed("failures/"), shots.judged().assessment.failures) == ([2], 1)


def test_a_fix_that_is_not_approved_cannot_be_put_on_a_unit_by_restoring(rig, api):
    action = rig.action(rig.mode(), [rig.a], 5)
    installation = f"installations/{action.installations()[0].pk}/"
    api.step(installation, "void", reason="Never fitted")
    for step in ("close-without-fix", "reopen"):
        api.step("actions/1/", step, reason="Reconsidered")
        refused = api.refused("post", f"{installation}restore/", version=2, reason="Fitted")
        assert "not approved" in refused["non_field_errors"]
    api.step("actions/1/", "approve")
    api.step(installation, "restore", reason="Fitted")
    assert api.get("actions/1/")["state"] == "installed"


def test_a_phase_ends_once_and_a_voided_mode_is_not_merged(rig, api):
    phase, mode, other = rig.phase(100), rig.mode(), rig.mode("Crack")
    opened = rig.client("manager").get(url := rig.url("close_phase", phase.pk))
    api.step(f"phases/{phase.pk}/", "end")
    assert "ended already" in api.refused("post", f"phases/{phase.pk}/end/", version=2)["non_field_errors"]
    assert "ended already" in words(rig.client("manager").post(url, form_values(opened), follow=True))
    mode.set_voided(True, "Mistake")
    with pytest.raises(ValidationError, match="M-1 Leak has been voided"):
        mode.merge_into(other, rig.engineer, "Same")


def test_a_new_unit_takes_a_record_from_the_very_start_of_its_day(api):
    api.post("units/", serial="B")
    assert api.post("readings/", unit="B", meter=0, occurred_at=str(timezone.now().date()))["unit"] == "B"
