"""Decisions that meet other changes: overruns, closed phases, older drafts and further phases."""

import pytest
from django.core.exceptions import ValidationError

from planning.baselining import baseline, new_draft
from planning.models import Decision, PlannedPhase

from ..rig import OneShotRig, edit
from .test_decisions import decide

LATER = 1000.002  # than the decision
DEMONSTRATE = "course=demonstrate&design=exponential_design&allowed=0"  # 690.8 h
EACH_UNIT = "course=demonstrate&design=parametric_binomial&allowed=0&units=2&shape=2"


def offered(rig, group):
    return rig.client("viewer").get(rig.url("alternatives")).context[group]


def names(rig):
    return [phase.name for phase in rig.system.phases()]


class TestADemonstrationStartsAtTheDecision:
    @pytest.mark.parametrize("failures", [[], [1600]])
    def test_running_since_the_last_phase_ended_is_no_part_of_it(self, rig, failures):
        rig.plan()
        rig.run([400, 900], 1500)
        rig.close(0, 151)
        rig.run(failures, 2300)
        decide(rig, "course=demonstrate&allowed=0")
        result = rig.judged().figures
        assert (result["verdict"], result["period_start"]) == ("on_track", 2300)
        assert result["planned_end"] == Decision.objects.get().accepted_end == 2990.8
        assert "phases have changed" not in rig.page("dashboard")

    @pytest.mark.parametrize("day", [None, 200])
    def test_a_units_share_leaves_out_a_phase_that_was_ended_by_test_time(self, rig, day):
        rig.phase(2000)
        for unit in (rig.a, rig.unit("B")):
            rig.read(1000, day, unit)
        rig.close(0, 150, end_test_time=2000)
        decide(rig, EACH_UNIT)
        assert rig.judged().verdict == "on_track"

    @pytest.mark.parametrize("day", [LATER, None])
    def test_a_young_units_failure_counts_after_an_undated_history(self, rig, day):
        rig.phase(1500)
        rig.run([400], 1400)
        young = rig.unit("B")
        rig.read(100, None, young)
        rig.close(0, 150, end_test_time=1500)
        decide(rig, DEMONSTRATE)
        rig.fail(150, day, young)
        judged = rig.judged()
        assert judged.verdict == "redesign"
        assert [each["demonstrated"]["failures"] for each in judged.assessment.estimates["periods"]] == [1, 1]


class TestADemonstrationBetweenPlannedPhases:
    @pytest.fixture(autouse=True)
    def planned(self, rig):
        rows = [PlannedPhase(f"P{n}", 1000, cap=n < 3, pause_months=n) for n in (1, 2, 3)]
        self.plan = rig.plan(rows, per_month=300)
        rig.run([500], 1000)

    def test_the_later_phases_keep_their_planned_levels(self, rig):
        before = rig.judged().figures
        decide(rig, DEMONSTRATE)
        rig.close(1, LATER)
        rig.read(1100, LATER + 0.001)
        result, level = rig.judged().figures, self.plan.growth.step(1)
        assert result["planned_mtbf"] == level
        assert result["expected_failures"] == pytest.approx(1000 / 100 + 100 / level)
        assert (result["limit"], result["cusum_limit"]) == (before["limit"], before["cusum_limit"])
        chart = rig.client("viewer").get(rig.url("dashboard")).context["chart"]
        drawn = [row for layer in chart["layer"] for row in layer["data"]["values"] if row["x"] == 2000]
        assert level in [row.get("y") for row in drawn]

    def test_a_phase_that_has_not_begun_waits(self, rig):
        rig.close(0, 101)
        decide(rig, DEMONSTRATE)
        assert names(rig) == ["P1", "Demonstration 1", "P2", "P3"]


class TestBaseliningDuringADemonstration:
    @pytest.fixture(autouse=True)
    def planned(self, rig):
        rows = [PlannedPhase("DT", 1500, strategy="test-fix-test"), PlannedPhase("OT", 3000, "operational")]
        self.plan = rig.plan(rows)
        rig.run([400, 900], 1500)

    def test_an_older_draft_cannot_take_its_place(self, rig):
        older = new_draft(rig.requirement, self.plan)
        older.save(by=rig.engineer)
        decide(rig, DEMONSTRATE)
        rig.fail(1600, LATER)
        with pytest.raises(ValidationError, match="Demonstration 1 has been accepted"):
            baseline(older, rig.manager, "Replanned")
        assert rig.judged().verdict == "redesign"

    def test_a_redesign_can_follow_one_that_ran_past_its_length(self, rig):
        decide(rig, DEMONSTRATE)
        rig.fail(1600, LATER)
        rig.read(2300, LATER)
        rig.judged()
        decide(rig, "course=redesign&change=cap")
        baseline(Decision.objects.first().draft, rig.manager, "Fix, then verify")
        assert names(rig) == ["DT", "Demonstration 1", "Verification", "OT"]

    def test_a_redesign_does_not_rescue_a_failed_operational_test_by_lengthening_it(self, rig):
        rig.close(0, 151)
        rig.run(range(1600, 4400, 400), 6000)
        assert rig.judged().verdict == "redesign"
        decide(rig, "course=redesign&change=cap")
        baseline(Decision.objects.get().draft, rig.manager, "Fix, then verify")
        assert rig.judged().verdict == "redesign"


@pytest.mark.parametrize("cap", [False, True])
def test_an_extension_takes_in_the_overrun_of_an_earlier_phase(rig, cap):
    rig.plan([PlannedPhase("P1", 1000, cap=cap), PlannedPhase("P2", 1000, strategy="test-fix-test")])
    rig.run(range(100, 1300, 100), 1300)
    row = next(row for row in offered(rig, "extend") if row.label == "To the limit")
    decide(rig, row.query)
    judged = rig.judged()
    assert row.end == judged.figures["planned_end"] == judged.forecast["end"] == 3000
    assert [phase.extension for phase in rig.system.phases()] == [300, 700]


def test_an_extension_to_the_limit_is_not_past_it(rig):
    rig.plan([PlannedPhase("P1", 1001, cap=True), PlannedPhase("P2", 1000)])
    rig.read(100)
    (row,) = offered(rig, "extend")
    decide(rig, row.query)
    assert (row.label, "past the limit" in Decision.objects.get().terms) == ("To the limit", False)


def test_a_limit_that_is_passed_by_the_planned_phases_is_not_offered(rig):
    rig.plan([PlannedPhase("P1", 1000), PlannedPhase("P2", 1000, strategy="test-fix-test")])
    rig.run(range(100, 1300, 100), 2600)
    assert "To the limit" not in [row.label for row in offered(rig, "extend")]


@pytest.mark.parametrize("one_shot", [False, True])
def test_the_reviewed_target_is_met_as_it_is_written(rig, one_shot):
    if one_shot:
        rig = OneShotRig()
        rig.fire("SSF" * 3)
    else:
        rig.run([100, 200, 300], 800)
    rig.phase(9 if one_shot else 800, "test-find-test")
    written = float(rig.page("alternatives").partition("with this chance.")[2].split()[3])
    edit(rig.requirement, **{"target_reliability" if one_shot else "target_mtbf": written})
    assert (written, rig.judged().verdict) == (0.666 if one_shot else 266.6, "met")


def test_a_demonstration_unit_by_unit_does_not_claim_a_target_that_was_raised_since(rig):
    rig.phase(500)
    rig.read(500)
    other = rig.unit("B")
    decide(rig, EACH_UNIT)
    rig.read(2000, LATER)
    rig.read(2000, LATER, other)
    edit(rig.requirement, target_mtbf=600)
    assert (rig.judged().verdict, "600 h" in rig.judged().sentence) == ("met", False)


def test_a_redesign_can_follow_an_operational_test_that_was_stopped_early(rig):
    rig.plan([PlannedPhase("DT", 1500, strategy="test-fix-test"), PlannedPhase("OT", 1500, "operational")])
    rig.run([400, 900], 1500)
    rig.close(0, 151)
    rig.run([1600, 1700], 1700)
    rig.close(1, 171)
    assert rig.judged().verdict == "redesign"
    decide(rig, "course=redesign&change=cap")
    baseline(Decision.objects.get().draft, rig.manager, "Fix, then verify")
    assert names(rig) == ["DT", "OT", "Verification"]


def test_an_extension_takes_in_the_overrun_of_training(rig):
    rig.plan(
        [PlannedPhase("P1", 1000, cap=True), PlannedPhase("T", 100, "training"), PlannedPhase("P2", 900)]
    )
    rig.read(1000)
    rig.close(0, 101)
    rig.read(1300)
    decide(rig, "course=extend&end=3000")
    assert rig.judged().forecast["end"] == 3000


def test_a_share_above_one_is_not_quoted(rig):
    rig.plan()
    rig.run(range(50, 1000, 50), 1000)
    assert [row.label for row in offered(rig, "redesign")][:2] == [
        "Even perfect fixes would not be enough alone",
        "Even a fix for every mode would not be enough alone",
    ]


def test_a_voided_undated_failure_moves_no_other_into_a_closed_phase(rig):
    rig.phase(1500, cap=True)
    rig.phase(500)
    rig.read(1400)
    young = rig.unit("B")
    rig.read(100, None, young)
    rig.close(0, 150, end_test_time=1500)
    rig.fail(150, LATER, young)
    rig.fail(160, None, young).set_voided(True, "Reported twice", rig.engineer)
    assert rig.record().reported.phases.tolist() == [1]


@pytest.mark.parametrize("one_shot", [False, True])
def test_running_since_the_last_phase_ended_does_not_verify_a_redesign(rig, one_shot):
    if one_shot:
        rig = OneShotRig()
        rig.plan()
        rig.fire("SSF" * 5)
        rig.close(0, 15.5)
        rig.fire("SFFFS")
    else:
        rig.radar()
        rig.run([1200, 1400], 1500)
        rig.close(0, 151)
        rig.run([1600, 1700, 1800], 2000)
    rig.judged()
    row = offered(rig, "redesign")[-1]
    decide(rig, row.query)
    baseline(Decision.objects.get().draft, rig.manager, "Fix, then verify")
    result, record = rig.judged().figures, rig.record()
    assert names(rig)[1:] == ["Between tests", "Verification"]
    assert (result["verdict"], record.ends[-1], record.reported.phases.max()) == ("on_track", record.now, 1)
    assert result["planned_end"] == pytest.approx(row.end)


def test_no_end_is_past_the_limit_before_the_test_starts(rig):
    rig.plan()
    assert {row.note for row in offered(rig, "extend")} == {""}
