import copy
import doctest
import json
import random
import tracemalloc
from pathlib import Path

import pytest

from growth.methods import MethodError
from reviews.calculator_pages.reference import COMMAND, reference
from reviews.calculator_pages.results import NOTES
from reviews.calculator_pages.shapes import shape_of
from reviews.calculator_pages.views import outcome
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
EXTREME = [0, -0.0, 1, 1e-30, 1e30, 1e-9, 1e9, 0.0001, 0.9999, 1 - 1e-16]
NONSENSE = [-5, 5e-324, 1.7e308, 10**400, float("inf"), float("nan"), None, True, "", "\ud800", [], {}]


def places(value, path=()):
    """The path and value of everything in a request."""
    yield path, value
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


def changed(inputs, path, value):
    if not path:
        return value
    inputs = copy.copy(inputs)
    inputs[path[0]] = changed(inputs[path[0]], path[1:], value) if path[1:] else value
    return inputs


def assert_sound(method, inputs):
    """A result that strict JSON can hold and with no negative MTBF, or an error in a whole sentence."""
    try:
        result = calculate(method, inputs)
    except MethodError as error:
        result = {"error": str(error)}
    text = json.dumps(result)
    assert "error" in result or ("NaN" not in text and "Infinity" not in text), inputs
    assert result.get("error", ".").endswith("."), inputs
    assert all(value >= 0 for name, value in result.items() if "mtbf" in name and type(value) is float), (
        inputs
    )
    return None if "error" in result else result


def placed(shape, value, path=()):
    """The path of each input, given or not, with the first and last item standing for a list."""
    yield path
    if shape.kind == "record" and isinstance(value, dict):
        for part in shape.parts:
            yield from placed(part, value.get(part.name), (*path, part.name))
    elif isinstance(value, list | dict) and value:
        keys = list(value) if isinstance(value, dict) else range(len(value))
        for key in dict.fromkeys([keys[0], keys[-1]]):
            yield from placed(shape.item, value[key], (*path, key))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", CALCULATORS)
def test_every_input_of_every_calculator_takes_odd_values_and_the_page_can_show_the_answer(method):
    calculator, draw = CALCULATORS[method], random.Random(method)
    for path in placed(shape_of(calculator.schema), calculator.example):
        for value in [0, -0.0, [], *draw.sample(EXTREME[2:], 2), *draw.sample(NONSENSE, 2)]:
            inputs = changed(calculator.example, path, value)
            if result := assert_sound(method, inputs):
                json.dumps(outcome(calculator, inputs, result)["charts"], allow_nan=False)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("method", "inputs"), VALID, ids=[method for method, _ in VALID])
class TestHostileInputs:
    def test_in_each_place(self, method, inputs):
        assert calculate(method, inputs)
        for path, _ in places(inputs):
            for value in EXTREME + NONSENSE:
                assert_sound(method, changed(inputs, path, value))

    def test_in_several_places(self, method, inputs):
        draw = random.Random(method)
        numbers = [path for path, value in places(inputs) if type(value) in (int, float)]
        for _ in range(150):
            request = inputs
            for path in draw.sample(numbers, draw.randint(2, 3)):
                request = changed(request, path, draw.choice(EXTREME))
            assert_sound(method, request)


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


def test_the_manuals_examples_run():
    ran = doctest.testfile(str(DOCS / "calculators.md"), module_relative=False, encoding="utf-8")
    assert (ran.failed, ran.attempted > 0) == (0, True)


def test_the_reference_is_current():
    written = (DOCS / "calculator-reference.md").read_text(encoding="utf-8")
    assert written == reference(), f"Run: {COMMAND}"


@pytest.mark.parametrize(("method", "inputs"), VALID, ids=[method for method, _ in VALID])
def test_results_beyond_the_example_have_labels(method, inputs):
    assert calculate(method, inputs).keys() - {*CALCULATORS[method].labels, *NOTES} == set()
