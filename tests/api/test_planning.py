"""Plans, verdicts, alerts and decisions."""

import pytest
from django.core.exceptions import ValidationError

from fracas.models import Requirement
from planning.baselining import baseline
from planning.models import Plan, PlannedPhase, RiskLimit

from ..rig import EIGHT, OneShotRig, Rig, errors
from .world import BODIES, PHASES, Caller

PM2 = {"model": "pm2_continuous", "initial_mtbf": 100, "goal_mtbf": 330, "fef": 0.8, "phases": PHASES}


def test_a_programme_run_wholly_by_the_api_gives_the_radars_figures(rig, api):
    api.post("/api/v1/systems/", key="radar", name="Radar", target_mtbf=300)
    api.root = "/api/v1/systems/radar/"
    api.post("units/", serial="R-1")
    api.post("plans/", **PM2)
    assert api.step("plans/1/", "baseline")["in_force"] is True
    for meter in [*EIGHT, 1200]:
        api.post("failures/", unit="R-1", meter=meter, description="It stopped")
    rig.system = Plan.objects.get().system
    rig.judged(rig.system.requirements()[0])
    status = api.get("status/")
    assert (status["verdict"], status["required_end"]) == ("extend", pytest.approx(1512.645, abs=0.001))
    (assessment,) = api.get("assessments/?verdict=extend")["results"]
    assert (assessment["plan"], assessment["demonstrated_mtbf"]) == (1, status["demonstrated_mtbf"])


def test_a_plan_is_the_one_that_the_page_would_store(rig, api):
    rows = [
        PlannedPhase("One", 900, cap=True, lag=0.5, lag_in_months=True, pause_months=2),
        PlannedPhase("Two", 900, strategy="test-fix-test"),
    ]
    theirs = rig.draft(rows, per_month=100)
    made = api.post("plans/", **PM2 | {"phases": theirs.phases, "per_month": 100})
    assert (made["phases"], made["curve"], made["growth_rate"]) == (theirs.phases, theirs.curve, None)
    assert api.patch("plans/2/", name="Renamed") == made | {"name": "Renamed", "version": 2}
    assert [row["name"] for row in api.patch("plans/2/", phases=PHASES)["phases"]] == ["Growth"]


def test_the_other_three_models(rig, api):
    first = {"name": "First", "length": 200}
    api.post("plans/", model="idealized_curve", initial_mtbf=100, goal_mtbf=330, phases=[first, *PHASES])
    duane = {"model": "duane_plan", "goal_mtbf": 375, "development_risk": 20, "start_time": 100}
    duane |= {"growth_rate": 0.5, "start_share": 0.1, "pilot_start_share": 0.15}
    made = api.post("plans/", **duane)
    assert (made["ms"], [row["length"] for row in made["phases"]]) == (None, [pytest.approx(10_000)])
    assert api.patch("plans/2/", pilot_growth_rate=0.5)["phases"][1]["name"] == "Pilot"
    assert set(api.refused("post", "plans/", **duane, phases=PHASES, ms=0.9)) == {"phases", "ms"}
    discrete = {"model": "pm2_discrete", "initial_reliability": 0.64, "goal_reliability": 0.8}
    discrete["phases"] = [{**PHASES[0], "length": 15}]
    assert "only for them" in api.refused("post", "plans/", **discrete)["non_field_errors"]
    assert Caller(OneShotRig()).post("plans/", **discrete)["curve"]["goal_reliability"] == 0.8


def test_a_refused_plan_says_where(api):
    assert list(api.refused("post", "plans/", **PM2 | {"initial_mtbf": None})) == ["initial_mtbf"]
    for row, field in [({"length": -1}, "length"), ({"length": "x"}, "length"), ({"lagg": 1}, "lagg")]:
        sent = PM2 | {"phases": [*PHASES, PHASES[0] | row]}
        assert list(api.refused("post", "plans/", **sent)) == [f"phases.1.{field}"]
    assert "must come first" in api.refused("post", "plans/", **PM2 | {"phases": []})["non_field_errors"]


def test_a_baseline_never_changes(rig, api):
    rig.plan()
    sent = {"version": 2, "reason": "Because"}
    for method, path in (("patch", ""), ("post", "void/"), ("post", "baseline/")):
        assert "cannot change" in api.refused(method, f"plans/1/{path}", **sent)["non_field_errors"]
    rig.draft()
    assert api.listed("plans/?draft=true") == [2]
    api.step("plans/2/", "baseline", reason="Replanned")
    assert api.listed("plans/", "in_force") == [True, False]


def test_risk_limits_are_the_usual_ones_until_they_are_set(rig, api):
    assert api.get("risk-limits/fef/") == {"item": "fef", "medium": 0.7, "high": 0.8, "version": 0}
    assert (
        "above medium" in api.refused("patch", "risk-limits/fef/", version=0, high=0.6, reason="No")["high"]
    )
    assert api.listed("risk-limits/fef/history/") == []
    assert api.patch("risk-limits/fef/", high=0.9, reason="Ours")["version"] == 1
    assert RiskLimit.of(rig.system.pk)["fef"][:2] == (0.7, 0.9)
    assert api.listed("risk-limits/fef/history/", "reason") == ["Ours"]


def test_the_status_of_another_requirement(world):
    asked = f"status/?requirement={world.records['requirements'].pk}"
    assert [world.manager.get(path)["requirement_name"] for path in ("status/", asked)] == ["MTBF", "Second"]
    assert world.manager.get(asked)["requirement"] == world.records["requirements"].pk


def test_an_alert_is_acknowledged_as_it_was_read(world):
    assert world.call("alerts_acknowledge", verdict="behind").status_code == 409
    alert = world.call("alerts_acknowledge").json()
    assert (alert["state"], alert["acknowledged_by"]) == ("acknowledged", "manager")
    assert [(event["what"], event["by"]) for event in alert["events"]] == [
        ("acknowledged", "manager"),
        ("opened", None),
    ]
    assert world.call("alerts_acknowledge").status_code == 409
    assert world.manager.get("status/")["current"] is True


def test_a_decision_takes_the_terms_that_were_proposed(world):
    proposal = world.call("decisions_propose").json()
    assert "1,500 h to 1,600 h" in proposal["terms"]
    assert world.call("decisions_create", end=1700).status_code == 409
    decision = world.call("decisions_create").json()
    assert [decision[name] for name in ("terms", "chance")] == [proposal["terms"], proposal["chance"]]
    assert world.manager.listed("phases/", "extension") == [100]
    assert world.manager.listed("alerts/?state=acknowledged", "id") == [decision["alert"]]


def test_a_failure_since_the_proposal_stops_the_decision(world):
    world.rig.fail(1210)
    assert world.call("decisions_create").status_code == 409


def test_each_course_takes_its_own_terms(world):
    api = world.manager
    assert list(api.refused("post", "proposals/", course="extend")) == ["end"]
    assert list(api.refused("post", "proposals/", **BODIES["decisions_propose"], units=2)) == ["units"]
    design = {"course": "demonstrate", "design": "parametric_binomial", "allowed": 0, "units": 4}
    assert "needs it" in api.refused("post", "proposals/", **design)["shape"]
    design["shape"] = 2
    api.post("decisions/", **design, seen=api.post("proposals/", **design)["seen"], reason="Prove it")
    assert api.listed("phases/", "units_needed") == [None, 4]


def test_adding_units_alone_does_not_claim_to_move_the_end(world):
    terms = world.manager.post("proposals/", course="add_units", end=1500, units=2)["terms"]
    assert terms == "Developmental testing still ends at 1,500 h. Units to be added: 2."


def test_a_second_baseline_needs_its_reason_whoever_asks(rig):
    rig.plan()
    with pytest.raises(ValidationError, match="Say why"):
        baseline(rig.draft(), rig.manager, " ")


def test_nothing_is_planned_or_decided_for_a_voided_requirement(rig, api):
    second = rig.add(Requirement, name="Aborts", target_mtbf=300)
    rig.draft(requirement=second)
    second.set_voided(True, "Dropped")
    for method, path, body in [
        ("post", "plans/", PM2 | {"requirement": second.pk}),
        ("patch", "plans/1/", {"version": 1, "name": "Renamed"}),
        ("post", "plans/1/baseline/", {"version": 1}),
        ("post", "proposals/", {"course": "review", "requirement": second.pk}),
    ]:
        assert list(api.refused(method, path, **body).values()) == ["Aborts has been voided."]
    copied = rig.submit("engineer", rig.url("new_plan") + "?from=1")
    assert errors(copied) == {"__all__": "Aborts has been voided."}


def test_a_voided_draft_is_neither_edited_nor_baselined(rig, api):
    rig.draft().set_voided(True, "Dropped")
    for method, path in (("patch", "plans/1/"), ("post", "plans/1/baseline/")):
        assert api.refused(method, path, version=2) == {"non_field_errors": "Plan 1 has been voided."}


def test_an_alert_refers_to_its_record_as_every_route_does(db):
    other = Rig("other")
    other.action(other.mode())  # so that the action's id is not its number
    rig = Rig(silent_after=7)
    rig.radar()
    rig.fail(1200)
    rig.action(rig.mode(), due_on=rig.day(1).date())
    rig.judged()
    alerts = Caller(rig).get("alerts/")["results"]
    assert {each["kind"]: (each["requirement"], each["action"], each["unit"]) for each in alerts} == {
        "shortfall": (rig.requirement.pk, None, None),
        "overdue_action": (None, 1, None),
        "silent_unit": (None, None, "A"),
    }
