import json
from pathlib import Path

import pytest

from fracas.models import Notice
from growth.recompute import assess
from planning import tasks
from planning.judging import judge
from planning.models import Alert, PlannedPhase

from ..rig import Rig, edit, errors, fresh

MONITOR = json.loads((Path(__file__).parents[1] / "cases" / "monitor.json").read_text(encoding="utf-8"))


def standing(rig):
    rig.judged()
    return [(alert.kind, alert.verdict, alert.state) for alert in Alert.standing(rig.system)]


@pytest.mark.parametrize(
    "case", [each for each in MONITOR if "accepted_end" not in each["inputs"]], ids=lambda each: each["name"]
)
def test_the_stored_record_gives_the_verdict_of_each_case(rig, case):
    inputs = case["inputs"]
    edit(rig.requirement, target_mtbf=inputs["target_mtbf"], confidence=inputs["confidence"])
    phases = [{**phase, "lag": phase.get("lag", 0) * phase.get("cap", False)} for phase in inputs["phases"]]
    if "plan" in inputs:
        rig.plan([PlannedPhase(f"P{n}", **phase) for n, phase in enumerate(phases)], **inputs["plan"])
    else:
        rig.phase(phases[0]["length"])
    rig.run(inputs["times"], inputs["now"])
    if len(phases) > 1:
        rig.read(2000)
        rig.close(0, 200)
    figures = rig.judged().figures
    for name, expected in case["expected"].items():
        assert figures[name] == pytest.approx(expected["value"], abs=expected["within"]), name
    assert len(standing(rig)) == (figures["verdict"] in ("behind", "extend", "redesign"))
    assert rig.judged().sentence in rig.page("alternatives")


class TestShortfall:
    @pytest.fixture
    def alert(self, rig):
        rig.radar()
        assert standing(rig) == []
        rig.fail(1200)
        rig.judged()
        return Alert.objects.get()

    def test_it_says_what_fell_short_and_what_would_mend_it(self, rig, alert):
        assert alert.message == (
            "The planned 1,500 h can show at most 296.1 h against 300 h; "
            "1,513 h with no further failure would meet it."
        )
        assert {each.user for each in Notice.objects.all()} == {rig.engineer, rig.manager}

    def test_a_recompute_updates_it_and_never_repeats_it(self, rig, alert):
        rig.fail(1400)
        assert standing(rig) == [("shortfall", "extend", "open")]
        assert "1,721 h" in fresh(alert).message
        assert (alert.events.count(), Notice.objects.count()) == (1, 2)

    def test_it_is_acknowledged_with_a_note_and_opens_again_if_it_worsens(self, rig, alert):
        url = rig.url("acknowledge", alert.pk)
        assert list(errors(rig.submit("engineer", url))) == ["note"]
        rig.submit("engineer", url, note="Asking for range time")
        rig.read(1250)
        assert standing(rig) == [("shortfall", "extend", "acknowledged")]
        assert "Asking for range time engineer" in rig.page("alert", alert.pk)
        rig.run(range(1300, 1500, 25), 1500)
        assert standing(rig) == [("shortfall", "redesign", "open")]
        assert (Alert.objects.count(), Notice.objects.filter(text__startswith="Escalated").count()) == (1, 2)

    def test_one_that_worsened_unseen_is_not_acknowledged(self, rig, alert):
        opened = rig.client("engineer").get(rig.url("acknowledge", alert.pk))
        rig.run(range(1300, 1500, 25), 1500)
        rig.judged()
        assert (
            "changed"
            in errors(rig.submit("engineer", rig.url("acknowledge", alert.pk), opened, note="Seen"))[
                "__all__"
            ]
        )

    def test_it_resolves_when_the_shortfall_is_gone(self, rig, alert):
        rig.read(1575)
        assert (standing(rig), fresh(alert).state) == ([], "resolved")
        assert (
            rig.judged().sentence
            == "After 1,575 h the test shows an MTBF of 319.4 h against a target of 300 h."
        )

    def test_notices_are_marked_as_read_up_to_those_that_were_shown(self, rig, alert):
        seen = Notice.visible_to(rig.manager).get()
        Notice.post(rig.system, [rig.manager], "Newer", "/")
        rig.client("manager").post("/notices/", {"latest": seen.pk})
        assert [each.text for each in Notice.visible_to(rig.manager).filter(read_at=None)] == ["Newer"]


def test_a_shortfalls_time_leaves_out_the_training_within_it(rig):
    rows = [PlannedPhase("P1", 500), PlannedPhase("Crews", 1000, "training")]
    rig.plan([*rows, PlannedPhase("P2", 2000, cap=True), PlannedPhase("P3", 2000)])
    rig.run(range(25, 500, 25), 500)
    rig.close(0, 50.5)
    rig.read(1500)
    rig.close(1, 150.5)
    rig.read(1600)
    assert rig.judged().sentence.startswith("19 failures in 600 h against 6.0 planned")


def test_growth_potential_below_the_target_at_a_phase_end(rig):
    rig.phase(500, "test-find-test", cap=True)
    rig.phase(500, "test-find-test")
    mode = rig.mode()
    for meter in range(50, 501, 50):
        rig.fail(meter, mode=mode)
    assert standing(rig) == []
    rig.close(0, 51)
    rig.fail(600)
    assert standing(rig) == [("growth_potential", "", "open")]
    assert (
        "At the end of P1 the growth potential was 166.7 h against a target of 300 h"
        in Alert.objects.get().message
    )
    edit(mode, effectiveness=0.9)
    assert standing(rig) == []


def test_time_alone_makes_an_action_overdue_and_a_unit_silent(db, monkeypatch):
    rig = Rig(silent_after=7)
    rig.read(10, 999)
    action = rig.action(rig.mode(), [rig.a], 5, owner=rig.viewer, due_on=rig.day(1005).date())
    assert standing(rig) == []
    monkeypatch.setattr("django.utils.timezone.now", lambda: rig.day(1010))
    for _minute in range(2):
        tasks.watch()
    assert sorted(Alert.objects.values_list("kind", flat=True)) == ["overdue_action", "silent_unit"]
    assert sorted((each.user.username, each.text[:6]) for each in Notice.objects.all()) == [
        ("crew", "Silent"), ("engineer", "Silent"), ("viewer", "Overdu"),
    ]  # fmt: skip
    rig.read(20, 1009)
    action.verify(rig.engineer, "Seen")
    assert standing(rig) == []


def test_a_recompute_does_not_undo_what_the_clock_did_while_it_ran(db, monkeypatch):
    rig = Rig(silent_after=7)
    rig.read(10, 999)
    rig.judged()
    rig.read(20, 999.5)
    assessment = assess(rig.record(), rig.requirement)
    store = judge(rig.record(), {rig.requirement.pk: assessment})
    monkeypatch.setattr("django.utils.timezone.now", lambda: rig.day(1010))
    tasks.watch()
    assessment.save()
    store()
    tasks.watch()
    assert list(Alert.objects.values_list("kind", "state")) == [("silent_unit", "open")]


def test_the_portfolio_lists_the_worst_first(rig):
    rig.radar()
    short = Rig("short")
    short.radar()
    short.fail(1200)
    for each in (rig, short, Rig("empty")):
        each.judged()
    rows = rig.client("viewer").get("/systems/").context["rows"]
    assert [row["system"].key for row in rows] == ["short", "empty", "rig"]
