import doctest
import sys
import tracemalloc
from pathlib import Path

import pytest

from growth.methods import MethodError
from reviews.calculator_pages.reference import COMMAND, reference
from reviews.calculators import CALCULATORS, calculate

DOCS = Path(__file__).parents[2] / "docs"
PLAN = {"initial_mtbf": 100, "ms": 0.95, "fef": 0.8}
EVENTS = [
    {"time": 10, "class": "BD", "mode": "a"},
    {"time": 40, "class": "BC", "mode": "b"},
    {"time": 90, "class": "BD", "mode": 7},
    {"time": 250},
]
FIT = {"confidence": 0.9, "target_mtbf": 300, "forecast_time": 900, "estimator": "unbiased"}
FIXING = {"length": 300, "strategy": "test-fix-test"}


def dated(*events):
    return [{"date": f"2024-01-{day:02}", "meter": meter, "event": code} for day, meter, code in events]


# Inputs that the worked examples leave out, for the methods that verdicts rest on.
VALID = [
    (
        "crow_amsaa",
        {"times": [10, 40, 90], "end_time": 300, "termination": "time", "bounds": "fisher", **FIT},
    ),
    ("crow_amsaa", {"times": [10, 40, 90], **FIT}),
    ("crow_extended", {"events": EVENTS, "end_time": 300, "effectiveness": {"a": 0.7, "7": 0.5}}),
    ("constant_rate", {"failures": 2, "test_time": 500, "confidence": 0.8}),
    ("concurrent_systems", {"systems": [{"end": 100, "times": [10, 40]}, {"end": 50, "times": [5]}], **FIT}),
    (
        "systems_with_dates",
        {
            "systems": [
                dated((1, 0, "S"), (3, 20, "F"), (5, 40, "F"), (9, 90, "E")),
                dated((2, 5, "S"), (4, 30, "F")),
            ]
        },
    ),
    ("pm2_continuous", {**PLAN, "goal_mtbf": 330, "target_mtbf": 300, "phases": [FIXING]}),
    (
        "pm2_continuous",
        {
            **PLAN,
            "phases": [{"length": 900, "cap": True, "lag": 50}, {"length": 900}],
            "operational_test": {
                "requirement": 150,
                "length": 3000,
                "confidence": 0.8,
                "acceptance": 0.7,
                "degradation": 0.1,
            },
        },
    ),
    (
        "extension",
        {
            "times": [10, 40, 90],
            "now": 100,
            "planned_end": 200,
            "target_mtbf": 300,
            "further_failures": [1],
            "what_if": [{"end": 400, "failures": [150]}],
        },
    ),
    (
        "monitor",
        {
            "target_mtbf": 150,
            "confidence": 0.8,
            "criterion": "lower_bound",
            "phases": [{"length": 5, "cap": True, "lag": 1, "actual_end": 5}, FIXING],
            "events": EVENTS,
            "now": 260,
            "plan": {**PLAN, "goal_mtbf": 330},
            "accepted_end": 320,
            "baselined_at": 20,
            "extension_limit": 0.5,
        },
    ),
    (
        "monitor",
        {
            "target_mtbf": 150,
            "phases": [FIXING, {"length": 500, "operational": True, "allowed_failures": 6}],
            "times": [1, 2, 3, 4, 5, 350],
            "now": 400,
            "plan": {**PLAN, "goal_mtbf": 330},
            "accepted_end": 450,
        },
    ),
]


@pytest.mark.parametrize(
    ("method", "inputs", "cause"),
    [
        ("weibull", {}, "no method 'weibull'. The methods are: .*crow_amsaa, "),
        ("crow_amsaa", [], "inputs: Input should be an object"),
        ("crow_amsaa", {"times": [1, 2, 3], "end": 9}, "inputs.end: this method has no such input"),
        ("crow_amsaa", {"times": [1, "", 3]}, r"inputs.times\[1\]: .* number"),
        ("crow_amsaa", {"times": [1, 2, float("nan")]}, r"inputs.times\[2\]: .* finite"),
        ("crow_amsaa", {"times": [1, -5, 3]}, r"times\[1\] must be zero or more"),
        ("crow_amsaa", {"times": [0, 10, 40]}, "time zero cannot be fitted"),
        ("crow_amsaa", {"times": [50, 50, 50], "end_time": 50}, "no curve fits"),
        ("crow_amsaa", {"times": [1, 2, 3], "confidence": 90}, r"0\.8 for 80%"),
        ("constant_rate", {"failures": -1, "test_time": 5}, "inputs.failures"),
        ("crow_extended", {"events": [{"time": 1, "class": "BD"}], "end_time": 5}, r"events\[0\] is BD"),
        ("concurrent_systems", {"systems": [{"end": 30, "times": [50]}]}, r"systems\[0\].times\[0\] is 50"),
        ("pm2_continuous", {**PLAN, "phases": [FIXING]}, "either goal_mtbf or operational_test"),
        ("monitor", {"target_mtbf": 1, "phases": [], "now": 1}, "either times or events"),
    ],
)
def test_an_error_names_its_cause(method, inputs, cause):
    with pytest.raises(MethodError, match=cause):
        calculate(method, inputs)


@pytest.mark.parametrize(
    ("method", "changes", "cause"),
    [
        ("crow_extended", {"events": [*EVENTS, {"time": 95, "mode": "a"}]}, r"events\[4\] needs a class"),
        (
            "event_codes",
            {
                "events": [
                    {"system": 1, **each}
                    for each in [{"event": "S", "time": 0}, *EVENTS, {"time": 95, "mode": 7}]
                ]
            },
            r"events\[5\] needs a class",
        ),
        ("pm2_continuous", {"phases": [{**FIXING, "lag": 50}]}, "say whether a CAP follows"),
        ("pm2_discrete", {"trials": None, "phases": [{**FIXING, "lag": 5}]}, "say whether a CAP follows"),
        (
            "pm2_continuous",
            {"phases": [{**FIXING, "actual_end": 500}]},
            "actual_end: this method has no such",
        ),
        ("monitor", {"phases": [{**FIXING, "allowed_failures": 2}]}, "is not operational"),
        ("monitor", {"phases": [{**FIXING, "judged": False}]}, "is not operational"),
        ("monitor", {"accepted_end": 75}, "cannot be before the planned end, 1,500"),
        ("monitor", {"baselined_at": 5000}, "cannot be after the test time"),
        ("monitor", {"baselined_at": 500, "plan": None}, "needs a plan"),
        ("gompertz", {"discounting": 0.5}, "only to trials with modes"),
    ],
)
def test_an_input_that_would_be_ignored_or_misread_is_refused(method, changes, cause):
    with pytest.raises(MethodError, match=cause):
        calculate(method, {**CALCULATORS[method].example, **changes})


@pytest.mark.parametrize(
    ("events", "cause"),
    [
        (dated((1, 0, "S"), (2, 30, "E"), (3, 50, "F")), r"\[2\] comes after the end at systems\[0\]\[1\]"),
        (dated((2, 0, "S"), (1, 0, "F")), r"\[1\] comes before the start at systems\[0\]\[0\]"),
        (dated((1, 100, "S"), (2, 350, "F"), (3, 300, "F")), r"backwards from .*\[1\] to .*\[2\]"),
        (dated((1, 5, "F")), "needs an S event"),
        ([{"date": "01/02/2024", "meter": 0, "event": "S"}], "a date such as 2024-01-31"),
    ],
)
def test_contradictory_dated_events_are_named(events, cause):
    with pytest.raises(MethodError, match=cause):
        calculate("systems_with_dates", {"systems": [events]})


@pytest.mark.parametrize(
    ("method", "inputs", "cause"),
    [
        ("crow_amsaa", {"times": [1] * 1_000_001}, "at most 1000000 items"),
        ("crow_amsaa", {"times": [None] * 1_000_000}, r"^inputs.times\[0\]: [^;]*$"),
        ("concurrent_systems", {"systems": [{"end": 1}] * 2001}, "at most 2000 items"),
        ("concurrent_systems", {"systems": [{"end": 1, "times": [1] * 600_000}] * 2}, "a million entries"),
        ("pm2_continuous", {**PLAN, "goal_mtbf": 200, "phases": [FIXING] * 101}, "at most 100 items"),
        ("extension", {**dict(VALID)["extension"], "what_if": [{"end": 500}] * 101}, "at most 100 items"),
    ],
)
def test_the_work_is_limited(method, inputs, cause):
    with pytest.raises(MethodError, match=cause):
        calculate(method, inputs)


def test_one_long_mode_name_does_not_multiply_the_memory():
    events = [{"time": 1, "mode": "x" * 50_000}, *[{"time": 2}] * 1000]
    tracemalloc.start()
    try:
        calculate("crow_extended", {"events": events, "end_time": 3})
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 10 * 2**20


def test_a_unit_that_joins_late_counts_from_its_entry():
    events = dated((1, 100, "S"), (2, 110, "F"), (3, 150, "F"), (4, 180, "F"))
    result = calculate("systems_with_dates", {"systems": [events[::-1]]})
    assert (result["equivalent_times"], result["equivalent_end"]) == ([10, 50, 80], 80)


def test_no_failures_give_a_bound_and_no_estimate():
    result = calculate("constant_rate", {"failures": 0, "test_time": 500})
    assert (result["demonstrated_mtbf"], round(result["mtbf_at_least"], 2)) == (None, 310.67)


def test_an_unreachable_goal_is_said_to_be_so():
    result = calculate("crow_amsaa", {"times": [20, 60, 100], "end_time": 100, "target_mtbf": 500})
    assert (result["time_to_target"], result["note"]) == (None, "Not reached on this trend.")


def test_a_plan_that_never_tests_its_target_gets_a_note():
    inputs = {**PLAN, "goal_mtbf": 330, "target_mtbf": 300, "phases": [{"length": 900, "cap": True}]}
    assert "below the target" in calculate("pm2_continuous", inputs)["note"]


def test_an_accepted_end_puts_off_the_operational_test():
    inputs = dict(VALID)["monitor"]
    assert calculate("monitor", inputs)["period_start"] == 0
    later = calculate("monitor", {**inputs, "now": 500})
    assert (later["rule"], later["period_start"]) == ("operational_test", 450)


@pytest.mark.parametrize("page", ["calculators.md", "methods-test-design.md"])
def test_the_manuals_examples_run(page):
    ran = doctest.testfile(str(DOCS / page), module_relative=False, encoding="utf-8")
    assert (ran.failed, ran.attempted > 0) == (0, True)


def test_the_docstrings_examples_run():
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("growth.methods.")]
    ran = [doctest.testmod(module) for module in modules]
    assert (sum(each.failed for each in ran), any(each.attempted for each in ran)) == (0, True)


def test_the_reference_is_current():
    written = (DOCS / "calculator-reference.md").read_text(encoding="utf-8")
    assert written == reference(), f"Run: {COMMAND}"
