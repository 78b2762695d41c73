import pytest
from django.core.exceptions import ValidationError

from planning.baselining import baseline
from planning.models import Plan, PlannedPhase, RiskLimit

from ..rig import edit, errors, form_values, fresh, words


def rows(*phases):
    typed = {"phase-TOTAL_FORMS": len(phases)}
    for number, phase in enumerate(phases):
        row = {
            "name": f"P{number + 1}",
            "kind": "developmental",
            "strategy": "test-find-test",
            "ORDER": number + 1,
        }
        typed |= {f"phase-{number}-{name}": value for name, value in (row | phase).items()}
    return typed


JMP = {"initial_mtbf": "25", "ms": "0.95", "fef": "0.8"}
JMP_PHASES = [
    {"length": length, "cap": "on", "lag": lag} for length, lag in [(5140, 2880), (7095, 2880), (7765, 0)]
]


def test_the_form_starts_from_usual_values_that_make_a_plan(rig):
    assert rig.submit("engineer", rig.url("new_plan")).url == rig.url("plan", 1)
    assert (Plan.objects.get().ms, Plan.objects.get().fef) == (0.95, 0.7)
    assert rig.judged().plan is None  # a draft judges nothing


def test_the_goal_is_derived_from_the_requirement_and_the_operational_test(rig):
    """The case "Goal derived from the requirement", with a training block before the test."""
    edit(rig.requirement, target_mtbf=65, confidence=0.8)
    phases = rows(*JMP_PHASES, {"kind": "training", "length": 500}, {"kind": "operational", "length": 6000})
    rig.submit("engineer", rig.url("new_plan"), goal_mtbf="", **JMP, **phases)
    plan = Plan.objects.get()
    assert plan.growth.steps == pytest.approx([25, 48.54082, 75.39744, 87.48288], abs=1e-4)
    page = rig.page("plan", 1)
    assert "the failures allowed are 83" in page
    assert "P5 operational 26,500 h 78.73 h" in page  # the goal less 10%
    assert "fails the operational test 0.200 Low" in page


def test_lags_in_months_and_the_calendar(rig):
    edit(rig.requirement, target_mtbf=65)
    phases = rows({**JMP_PHASES[0], "lag": 2, "lag_in_months": "on", "pause_months": 1}, {"length": 1440})
    typed = {**JMP, **phases, "goal_mtbf": "70", "starts_on": "2030-01-01"}
    assert list(errors(rig.submit("engineer", rig.url("new_plan"), **typed))) == ["per_month"]
    rig.submit("engineer", rig.url("new_plan"), per_month="1440", **typed)
    rig.submit("manager", rig.url("baseline", 1))
    first, second = rig.system.phases()
    # 3.57 months of test, one of pause, and one of test, at 30.44 days a month.
    assert (first.lag, str(second.planned_start_on), str(second.planned_end_on)) == (
        2880,
        "2030-05-20",
        "2030-06-20",
    )


@pytest.mark.parametrize(
    ("change", "field", "message"),
    [
        ({"goal_mtbf": "420"}, "goal_mtbf", "below the growth potential, 416.7"),
        ({"goal_mtbf": "290"}, "goal_mtbf", "below the requirement's target, 300"),
        ({"goal_mtbf": ""}, "goal_mtbf", "add an operational test"),
        ({"fef": "80"}, "fef", "share from 0 to 1"),
        (
            rows({"length": 500, "cap": "on", "lag": 600}),
            "__all__",
            "600, is longer than the test so far, 500",
        ),
        (rows({"length": 500}), "__all__", "No fix is planned"),
        (rows({"length": "long"}), "__all__", "Check the phases"),
        (
            rows({"length": 500, "cap": "on"}, {"kind": "operational", "length": 100}),
            "__all__",
            "it takes 690.8",
        ),
    ],
)
def test_an_impossible_plan_is_refused_with_the_figure_that_forbids_it(rig, change, field, message):
    typed = {"initial_mtbf": "100", "goal_mtbf": "330", "fef": "0.8", **change}
    response = rig.submit("engineer", rig.url("new_plan"), **typed)
    assert message in errors(response)[field]
    assert form_values(response)["initial_mtbf"] == "100"
    assert not Plan.objects.exists()


def test_a_plan_that_never_tests_the_target_gets_a_warning(rig):
    rig.plan([PlannedPhase("DT", 1000, cap=True)])
    assert "last tested level, 100 h, is below the target" in rig.page("dashboard")


def test_the_preview_stores_nothing(rig):
    client, url = rig.client("engineer"), rig.url("new_plan")
    typed = {**form_values(client.get(url)), "goal_mtbf": "333"}
    assert "a goal of 333 h" in words(client.post(url, typed, headers={"X-Preview": "1"}))
    assert not Plan.objects.exists()


class TestBaselines:
    def test_one_cannot_change_and_keeps_its_curve(self, rig):
        plan = rig.plan(
            [PlannedPhase("DT", 3000, strategy="test-fix-test"), PlannedPhase("OT", 30_000, "operational")],
            initial_mtbf=150,
            goal_mtbf=None,
        )
        for change in ({"ms": 0.9}, {"voided": True}):
            with pytest.raises(ValidationError, match="cannot change"):
                edit(fresh(plan), **change)
        edit(rig.requirement, target_mtbf=200)
        assert fresh(plan).growth.goal_mtbf == plan.growth.goal_mtbf

    def test_a_new_one_restarts_the_alarm_and_the_old_one_stays_on_view(self, rig):
        phases = [PlannedPhase("DT1", 2000, cap=True), PlannedPhase("DT2", 2000)]
        rig.plan(phases)
        rig.run(range(20, 700, 20), 700)
        assert rig.judged().figures["alarm"]
        rig.submit("engineer", rig.url("new_plan"), name="Honest")
        assert list(errors(rig.submit("manager", rig.url("baseline", 2)))) == ["reason"]
        rig.submit("manager", rig.url("baseline", 2), reason="Start again")
        assert (rig.judged().figures["cusum"], rig.judged().plan.number) == (0, 2)
        assert "Plan 2: Honest PM2-Continuous In force" in rig.page("plans")
        assert "Plan 1 PM2-Continuous Superseded" in rig.page("plans")

    def test_it_sets_the_open_phases_and_keeps_those_that_were_run(self, rig):
        for length in (100, 200, 300):
            rig.phase(length)
        rig.read(90)
        rig.close(0, 10)
        with pytest.raises(ValidationError, match="developmental phase must come first"):
            rig.draft([PlannedPhase("OT", 900, "operational")])
        rig.plan([PlannedPhase("First", 90, cap=True), PlannedPhase("Second", 700)])
        assert [(each.name, each.planned_length, each.cap) for each in rig.system.phases()] == [
            ("First", 100, True),
            ("Second", 700, False),
        ]
        assert "phases have changed" not in rig.page("dashboard")
        edit(rig.system.phases()[1], planned_length=800)
        assert "phases have changed since the baseline" in rig.page("dashboard")

    def test_it_cannot_drop_a_phase_that_was_run(self, rig):
        for number in range(2):
            rig.phase(100)
            rig.close(number, 10)
        draft = rig.draft()
        with pytest.raises(ValidationError, match="P2 has been run"):
            baseline(draft, rig.manager)
        assert not fresh(draft).frozen

    def test_a_draft_that_changed_after_the_manager_read_it_is_not_baselined(self, rig):
        draft = rig.draft()
        opened = rig.client("manager").get(rig.url("baseline", 1))
        edit(draft, goal_mtbf=310)
        assert "330 h → 310 h" in errors(rig.submit("manager", rig.url("baseline", 1), opened))["__all__"]


def test_two_editors_of_a_draft_keep_each_others_changes(rig):
    rig.draft()
    url = rig.url("edit_plan", 1)
    opened = rig.client("engineer").get(url)
    rig.submit("manager", url, **{"phase-0-length": "1800"})
    refused = rig.submit("engineer", url, opened, goal_mtbf="320")
    assert "1,500 h test-fix-test → Growth 1,800 h" in errors(refused)["__all__"]
    rig.submit("engineer", url, refused)
    assert (Plan.objects.get().goal_mtbf, Plan.objects.get().rows[0].length) == (320, 1800)


def test_risk_limits_are_editable(rig):
    rig.draft()
    assert "Fix effectiveness 0.800 Medium" in rig.page("plan", 1)
    url = rig.url("risk_limits")
    assert list(errors(rig.submit("manager", url, fef_high="0.6", reason="Ours"))) == ["fef_high"]
    rig.submit("manager", url, fef_high="0.75", reason="Ours")
    assert "Fix effectiveness 0.800 High" in rig.page("plan", 1)
    assert RiskLimit.objects.count() == 1


def test_sensitivity_overlays_curves(rig):
    rig.draft()
    # 100 / (1 - 0.95 × 0.6 × s), where the plan surfaces s = (1 - 100/330) / 0.76 by its end.
    assert "Fix effectiveness 0.6: 209.5 h at 1,500 h" in rig.page(
        "plan", 1, query="?vary=fef&values=0.6+0.8"
    )
    assert "below the growth potential" in rig.page("plan", 1, query="?vary=goal_mtbf&values=500")


def test_the_schedule_slips_when_test_time_lags_the_calendar(rig):
    rig.plan(starts_on=rig.day(900).date(), per_month=365.25 / 12 * 10)
    rig.read(700, 999)
    assert "30 days behind schedule" in rig.page("dashboard")
    assert "Show by test time" in rig.page("dashboard", query="?axis=date")
