"""The planning and test-design calculators: their tables, plots and notes."""

import pytest

from growth.methods import MethodError
from reviews.calculator_pages.results import Shown
from reviews.calculators import CALCULATORS, calculate

DISCRETE = {"initial_reliability": 0.64, "ms": 0.95, "fef": 0.7}
START = {"initial_mtbf": 68, "first_phase": 500}
GROWTH = {**START, "growth_rate": 0.3}
RISK = {
    "subsystems": [
        {"name": "pump", "failure_rate": 3, "design_change_percent": 40},
        {"name": "frame", "failure_rate": 1, "design_change_percent": 20, "risk_reduction": 0.2},
    ],
    "activities": [{"name": "rig test", "subsystem": "pump", "risk_reduction": 0.4}],
}
STAGE = {"growth_rate": 0.5, "start_time": 100, "start_share": 0.1}
POINTS = [{"time": 900, "failures": 6}, {"time": 50, "failures": 0}, {"time": 400, "failures": 5}]
ASKED = {"confidence": 0.8, "failures": 1, "table_failures": []}
AT = {"reliability": 0.9, "at_time": 100}

# Between them, these use every input.
VALID = [
    (
        "pm2_discrete",
        {**DISCRETE, "goal_reliability": 0.8, "trials": 15, "at": [3], "target_reliability": 0.7},
    ),
    (
        "pm2_discrete",
        {
            **DISCRETE,
            "phases": [{"length": 20, "cap": True, "lag": 2}, {"length": 9}],
            "operational_test": {"requirement": 0.7, "trials": 60, "acceptance": 0.7, "degradation": 0.1},
            "sensitivity": {"initial_over_goal": [0.7], "ms": [0.9], "fef": [0.6], "trials": [40]},
        },
    ),
    ("idealized_curve", {**GROWTH, "goal_mtbf": 160, "ms": 0.9}),
    ("idealized_curve", {**GROWTH, "phase_ends": [500, 2000]}),
    ("idealized_curve", {**START, "phase_ends": [2000], "goal_mtbf": 160}),
    ("splan", {**GROWTH, "requirement": 100, "confidence": 0.8, "test_time": 2800}),
    ("splan", {**GROWTH, "requirement": 100, "acceptance": 0.8}),
    ("threshold", {**GROWTH, "test_time": 2800, "false_alarm": 0.1}),
    (
        "ssplan",
        {
            "subsystems": [{**GROWTH, "test_time": 2800}, {"mtbf": 900, "test_time": 5000}],
            "requirement": 100,
            "confidence": 0.8,
            "runs": 1000,
        },
    ),
    ("development_risk", RISK),
    ("duane_plan", {**STAGE, "goal_mtbf": 700, "final_risk": 20, "actual": POINTS, "pilot": STAGE}),
    ("duane_plan", {"growth_rate": 0.5, "predecessor_mtbf": 500, "improvement": 0.4, **RISK}),
    ("nonparametric_binomial", {**ASKED, "reliability": 0.9, "acceleration_factor": 2}),
    ("nonparametric_binomial", {**ASKED, "units": 30, "acceleration_factor": 2}),
    ("nonparametric_binomial", {"reliability": 0.9, "units": 30, "confidence": 0.8}),
    (
        "bayesian_design",
        {**ASKED, "units": 20, "prior": {"expert": {"low": 0.8, "likely": 0.85, "high": 0.97}}},
    ),
    (
        "bayesian_design",
        {**ASKED, "reliability": 0.9, "prior": {"subsystems": [{"units": 9, "failures": 1}]}},
    ),
    ("parametric_binomial", {**ASKED, **AT, "shape": 2, "units": [3, 5]}),
    ("parametric_binomial", {**ASKED, "mttf": 75, "shape": 2, "test_time": 60}),
    ("parametric_binomial", {**ASKED, "at_time": 100, "shape": 2, "test_time": 60, "units": 5}),
    ("exponential_design", {**ASKED, **AT, "test_time": 500}),
    (
        "exponential_design",
        {"mtbf": 100, "total_time": 900, "units": 3, "failures": 2, "table_failures": [0]},
    ),
    ("repairable_design", {**ASKED, **AT, "beta": 0.7, "systems": [1, 3]}),
    (
        "repairable_design",
        {**ASKED, "at_time": 99, "beta": 2, "instantaneous_mtbf": 50, "time_per_system": 80},
    ),
    ("repairable_design", {**ASKED, "at_time": 99, "beta": 2, "systems": 3, "time_per_system": 80}),
    (
        "repairable_design",
        {
            "at_time": 99,
            "beta": 2,
            "cumulative_mtbf": 50,
            "systems": 3,
            "time_per_system": 80,
            "confidence": 0.8,
        },
    ),
    (
        "prototype_budget",
        {
            "reliabilities": [0.8],
            "at_time": 960,
            "months": [3, 6],
            "shape": 2,
            "confidence": 0.6,
            "failures": 1,
            "unit_cap": 5,
            "hours_a_month": 160,
        },
    ),
]
METHODS = sorted({method for method, _ in VALID})


def plots(method, inputs):
    calculator = CALCULATORS[method]
    result = calculator(inputs)
    return calculator.plots(calculator.schema.model_validate(inputs), result) if calculator.plots else []


def page(method, inputs):
    calculator = CALCULATORS[method]
    return Shown(calculator, calculator.schema.model_validate(inputs).model_dump(), calculator(inputs))


@pytest.mark.parametrize("method", METHODS)
def test_the_valid_requests_use_every_input(method):
    used = {key for name, inputs in VALID if name == method for key in inputs}
    assert used == set(CALCULATORS[method].schema.model_fields)


def test_the_table_and_plot_give_time_by_units_and_failures_allowed():
    inputs = {
        "shape": 2,
        "confidence": 0.6,
        "reliability": 0.8,
        "at_time": 960,
        "test_time": 960,
        "failures": 1,
    }
    lines = {line.name: line for line in plots("parametric_binomial", inputs)[0].series}
    assert list(lines) == ["0", "1", "2", "3"]
    assert lines["2"].xs == list(range(3, 11))
    # Seo, Choi, Um, Kim and Kim, 2023, table 3.
    assert lines["2"].ys == pytest.approx([2767, 2142, 1825, 1621, 1474, 1362, 1272, 1198], abs=0.6)


@pytest.mark.parametrize(
    ("method", "time"), [("repairable_design", "time_per_system"), ("exponential_design", "test_time")]
)
def test_each_row_of_a_table_has_the_designs_confidence(method, time):
    given = {**AT, **({"beta": 0.7} if method == "repairable_design" else {})}
    rows = calculate(method, {**given, "confidence": 0.8, "failures": 5, time: 300})["table"]
    assert len(rows) == 50
    assert [calculate(method, given | row)["confidence"] for row in rows] == pytest.approx([0.8] * 50)


def test_a_pass_or_fail_table_gives_units_by_failures_allowed():
    rows = calculate("nonparametric_binomial", {"reliability": 0.9, "confidence": 0.9, "failures": 0})[
        "table"
    ]
    assert [(row["failures"], row["units"]) for row in rows] == [(0, 22), (1, 38), (2, 52), (3, 65)]


def test_a_time_is_rounded_up_on_the_page_and_not_in_the_result():
    inputs = {"shape": 2, "confidence": 0.6, "reliability": 0.8, "at_time": 960, "units": 1, "failures": 0}
    assert 1945 < calculate("parametric_binomial", inputs)["test_time"] < 1945.5
    seen = page("parametric_binomial", inputs)
    assert ("Test time of each unit", "1,946") in seen.figures
    assert [text for text, _ in seen.tables[0].rows[0]] == ["0", "1", "1,946"]
    assert ("Prototype test time", "10,000") in page("duane_plan", CALCULATORS["duane_plan"].example).figures


def test_actual_points_stand_beside_the_duane_line():
    inputs = {**STAGE, "goal_mtbf": 700, "final_risk": 0, "actual": POINTS, "pilot": STAGE}
    rows = calculate("duane_plan", inputs)["actual"]
    assert [row["cumulative_mtbf"] for row in rows] == [None, 80, 150]
    assert [row["planned_mtbf"] for row in rows] == pytest.approx([70, 140, 210])
    prototype, pilot = plots("duane_plan", inputs)
    assert (prototype.log_log, pilot.log_log) == (True, True)
    assert (prototype.series[-1].xs, prototype.series[-1].ys) == ([400, 900], [80, 150])


@pytest.mark.parametrize(
    ("method", "changes", "note"),
    [
        (
            "pm2_discrete",
            {"trials": None, "phases": [{"length": 9, "cap": True}], "target_reliability": 0.8},
            "below the target",
        ),
        ("idealized_curve", {"growth_rate": 0.6}, "unusually high"),
        ("threshold", {"initial_mtbf": 900}, "fewer than five"),
        ("duane_plan", {"growth_rate": 0.7}, "from 0.2 to 0.6"),
        ("duane_plan", {"goal_mtbf": None, "predecessor_mtbf": 500, "improvement": 0.8}, "10 to 50 percent"),
        (
            "development_risk",
            {"subsystems": [{"name": "a", "failure_rate": 1, "design_change_percent": 70}]},
            "up to 60",
        ),
        ("bayesian_design", {"reliability": 0.6}, "prior alone"),
        ("nonparametric_binomial", {"confidence": None, "units": 500}, "No other tests"),
    ],
)
def test_an_unusual_plan_gets_a_note_and_the_example_none(method, changes, note):
    example = CALCULATORS[method].example
    assert page(method, example).notes == []
    assert note in " ".join(page(method, {**example, **changes}).notes)


@pytest.mark.parametrize(
    ("method", "changes", "cause"),
    [
        ("pm2_discrete", {"phases": [{"length": 5}]}, "either trials or phases"),
        ("ssplan", {"subsystems": [{"mtbf": 5, "growth_rate": 0.3, "test_time": 9}]}, "either mtbf"),
        ("development_risk", {"activities": RISK["activities"]}, "exactly one of the subsystems"),
        ("duane_plan", {"predecessor_mtbf": 500}, "either goal_mtbf"),
        ("duane_plan", {"actual": [*POINTS, {"time": 999, "failures": 2}]}, "cannot fall"),
        ("bayesian_design", {"prior": {}}, "either expert or subsystems"),
        ("parametric_binomial", {"units": [2, 3], "test_time": 9, "confidence": None}, "test_time left out"),
        ("parametric_binomial", {"units": [2] * 51}, "at most 50"),
    ],
)
def test_an_error_names_its_cause(method, changes, cause):
    with pytest.raises(MethodError, match=cause):
        calculate(method, {**CALCULATORS[method].example, **changes})
