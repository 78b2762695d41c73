"""The plans besides PM2-Continuous, from the form to the verdict."""

import pytest

from planning.models import Alert, Plan, PlannedPhase
from planning.sensitivity import VARIED

from ..rig import OneShotRig, edit, errors
from .test_decisions import decide


@pytest.fixture
def shots(db):
    return OneShotRig()


def draft(rig, model, **typed):
    return rig.submit("engineer", rig.url("new_plan") + f"?model={model}", **typed)


@pytest.mark.parametrize("model", VARIED)
def test_each_form_starts_from_a_plan_that_can_be_baselined_varied_and_monitored(rig, shots, model):
    rig = shots if model == "pm2_discrete" else rig
    assert draft(rig, model).status_code == 302
    assert rig.submit("manager", rig.url("baseline", 1)).status_code == 302
    for name in VARIED[model]:
        varied = rig.client("viewer").get(rig.url("plan", 1) + f"?vary={name}").context["varied_chart"]
        curves = {}
        for point in varied["layer"][0]["data"]["values"]:
            curves.setdefault(point["name"], []).append((point["x"], point["y"]))
        assert len({tuple(points) for points in curves.values()}) > 2, name  # the target is one of them
    if rig is shots:
        rig.fire("SSFS")
    else:
        rig.run([50], 100)
    assert (rig.judged().plan.model, rig.judged().verdict) == (model, "on_track")
    for page in ("dashboard", "plans", "alternatives", "estimates"):
        assert "None" not in rig.page(page).replace("None.", "")


class TestOneShot:
    def test_the_stored_plan_is_that_of_the_worked_example(self, shots):
        plan = shots.plan()
        assert plan.growth.discrete.n == pytest.approx(4.62)
        assert "From 0.64 to a goal of 0.8 by 15 trials" in shots.page("plan", 1)
        assert "these assumptions allow, is 0.861" in shots.page("plan", 1)

    def test_an_impossible_plan_is_refused_with_the_figure_that_forbids_it(self, shots):
        refused = errors(draft(shots, "", initial_reliability=0.64, goal_reliability=0.9))
        assert "growth potential, 0.8611" in refused["goal_reliability"]
        assert "whole number" in errors(draft(shots, "", **{"phase-0-length": 10.5}))["__all__"]

    def test_the_goal_is_derived_from_an_operational_test(self, shots):
        """Of 20 trials at 0.8, 2 or fewer fail with chance 0.206, so only 1 may fail at 80% confidence."""
        rows = [PlannedPhase("DT", 40, strategy="test-fix-test"), PlannedPhase("OT", 20, "operational")]
        plan = shots.plan(rows, goal_reliability=None, initial_reliability=0.92, degradation=0)
        assert plan.operating_characteristic.passing(plan.growth.goal_mtbf) == pytest.approx(0.8)
        assert "in 20 trials, the failures allowed are 1" in shots.page("plan", 1)

    def test_a_shortfall_alerts_and_an_accepted_extension_ends_in_met(self, shots):
        shots.plan([PlannedPhase("Early", 10, cap=True), PlannedPhase("Late", 20)])
        shots.fire("FSSFSSSFSS")
        shots.close(0, 10.5)
        shots.fire("SFSSSFSSFSSSFSS")
        assert shots.judged().verdict == "on_track"
        shots.fire("F")
        shots.judged()
        assert Alert.objects.get().message == (
            "The planned 30 trials can show at most 0.75 against 0.8; "
            "35 trials with no further failure would meet it."
        )
        assert "No further failure 35 trials" in shots.page("alternatives")
        decide(shots, "course=extend&end=35")
        shots.fire("S" * 9)
        assert shots.judged().sentence == (
            "After 35 trials the test shows a reliability of 0.8 against a target of 0.8."
        )

    def test_thin_data_gets_a_binomial_demonstration(self, shots):
        """0.8 ** 8 is the first power under 0.2."""
        shots.plan([PlannedPhase("Flights", 5, strategy="test-fix-test")])
        shots.fire("SFSSS")
        assert shots.judged().sentence.endswith("14 trials with no further failure would show it.")
        assert "8 trials, 0 failures allowed" in shots.page("alternatives")
        decide(shots, "course=demonstrate&allowed=0")
        trial = shots.group(8, 0)
        edit(trial, occurred_at=shots.day(1000.002))
        assert shots.judged().verdict == "met"

    def test_a_redesign_opens_as_a_discrete_draft(self, shots):
        shots.plan([PlannedPhase("Early", 20, cap=True), PlannedPhase("Late", 20)])
        shots.fire("FFSFSFSFSS")
        decide(shots, "course=redesign&change=cap")
        new = Plan.objects.get(number=2)
        assert (new.model, new.initial_reliability < 0.64, new.goal_reliability >= 0.8) == (
            "pm2_discrete",
            True,
            True,
        )

    def test_the_page_says_where_a_plan_is_too_short_to_catch_a_shortfall(self, shots):
        shots.plan()
        shots.fire("S")
        assert "too few trials" in shots.page("dashboard")
        shots.plan([PlannedPhase("Flights", 600, strategy="test-fix-test")])
        assert "too few trials" not in shots.page("dashboard")


def test_an_idealized_curve_reaches_its_goal_and_raises_the_alarm(rig):
    rows = [PlannedPhase("First", 1000, cap=True), PlannedPhase("Growth", 9000, strategy="test-fix-test")]
    plan = rig.plan(rows, model="idealized_curve", initial_mtbf=100, goal_mtbf=330)
    rate = plan.growth.growth_rate
    assert 100 * 10**rate / (1 - rate) == pytest.approx(330)
    rig.run(range(25, 900, 25), 900)
    judged = rig.judged()
    assert (judged.figures["alarm"], judged.figures["expected_failures"]) == (True, 9)
    assert judged.verdict in ("extend", "redesign")


class TestDuane:
    @pytest.fixture(autouse=True)
    def plan(self, rig):
        """A goal of 300 h. Prototypes aim at 240 h by 100 × 10² h, and the pilot takes 100 ÷ 0.15² h."""
        draft(rig, "duane_plan", goal_mtbf="", predecessor_mtbf=250, improvement=0.2)
        rig.submit("manager", rig.url("baseline", 1))

    def test_its_stages_become_the_phases(self, rig):
        phases = [(each.name, each.planned_length, each.cap) for each in rig.system.phases()]
        assert phases == [("Prototype", 10_000, True), ("Pilot", 4445, False)]

    def test_it_is_judged_on_cumulative_mtbf_against_the_stages_goal(self, rig):
        rig.run(range(10, 430, 10), 9000)
        judged = rig.judged()
        assert judged.assessment.demonstrated_mtbf == pytest.approx(9000 / 42)
        assert "cumulative MTBF of at most 238.1 h against its goal of 240 h" in judged.sentence
        chart = rig.client("viewer").get(rig.url("plan", 1)).context["stages_chart"]
        last = chart["layer"][-1]["data"]["values"][-1]
        assert (last["x"], last["y"]) == pytest.approx((9000, 9000 / 42))

    def test_a_demonstration_between_the_stages_is_not_drawn_as_the_pilot(self, rig):
        rig.run([100, 200], 1000)
        decide(rig, "course=demonstrate&design=exponential_design&allowed=0")
        rig.fail(1700, 1000.001)
        rig.close(1, 1000.002)
        rig.fail(2300, 1000.003)
        rig.judged()
        chart = rig.client("viewer").get(rig.url("plan", 1)).context["stages_chart"]
        assert [(each["x"], each["y"]) for each in chart["layer"][-1]["data"]["values"]] == [
            (1000, 500),
            (600, 600),
        ]

    def test_another_baseline_ends_the_cumulative_reading(self, rig):
        rig.requirement.refresh_from_db()
        rig.plan()
        rig.run([30, 60, 100], 1000)
        assert rig.judged().assessment.method == "crow_amsaa"

    def test_it_needs_a_goal_or_a_predecessor_but_not_both(self, rig):
        assert "either" in errors(draft(rig, "duane_plan", goal_mtbf=400))["goal_mtbf"]
