"""Thin, contradictory and absurd inputs to the further models."""

import itertools
import json
import random

import pytest

from growth.methods import (
    MethodError,
    Observed,
    TooLittleData,
    constant_rate,
    crow_amsaa,
    crow_amsaa_grouped,
    crow_discrete,
    failure_discounting,
    fit_tests,
    gompertz,
    lloyd_lipow,
    modified_gompertz,
    programme,
    repairable_systems,
)
from reviews.calculators import CALCULATORS, calculate, growth

pytestmark = pytest.mark.filterwarnings("error")

EXTREME = [0, -0.0, 1, 2, 1e-30, 1e30, 1e-9, 10**9, 0.0001, 0.9999, 1 - 1e-16]
BD = [{"time": time, "class": "BD", "mode": mode} for time, mode in [(2, "a"), (5, "b"), (9, "a"), (14, "c")]]
FEFS = {"a": 0.7, "b": 0.7, "c": 0.7}
PROJECTED = {"events": [*BD, {"time": 12}, {"time": 19}], "effectiveness": FEFS}
PHASED = {**PROJECTED, "fixes": [{"time": 10, "mode": "a"}], "fixed_at_phase_end": ["b"], "phase_ends": [10]}
STAGED = {
    "reliability": [0.3, 0.4, 0.7, 0.85, 0.9],
    "predict_at": 9,
    "target_reliability": 0.8,
    "confidence": 0.8,
}
SYSTEMS = [{"end": 100, "times": [5, 40]}, {"end": 80, "times": [10, 70]}]


def coded(*rows):
    return [dict(zip(("system", "event", "time", "mode", "class"), row, strict=False)) for row in rows]


# Short, so that a few changes make them degenerate.
SHORT = {
    "crow_amsaa_grouped": {
        "interval_ends": [10, 20, 30],
        "failures": [9, 6, 5],
        "bounds": "likelihood",
        "confidence": 0.8,
    },
    "phase_averages": {"phase_ends": [10, 20], "failures": [3, 0], "confidence": 0.8},
    "fleet": {"systems": SYSTEMS, "group_ends": [50], "confidence": 0.8},
    "crow_amsaa_gap": {"times": [5, 20, 60, 90], "end_time": 100, "gap": [30, 50], "confidence": 0.8},
    "crow_amsaa_change_of_slope": {
        "times": [5, 9, 20, 60, 70, 90],
        "end_time": 100,
        "break_time": 30,
        "confidence": 0.8,
    },
    "duane": {"times": [5, 20, 60], "failures": [2, 1, 1], "end_time": 100, "target_mtbf": 300},
    "crow_discrete": {"trials": [10, 10, 10], "failures": [4, 2, 1], "confidence": 0.8},
    "crow_mixed": {"cumulative_trials": [10, 11, 30], "failures": [4, 1, 1], "confidence": 0.8},
    "crow_extended_grouped": {**PROJECTED, "interval_ends": [4, 10, 20]},
    "crow_extended_discrete": {**PROJECTED, "trials": 20},
    "crow_extended_mixed": {**PROJECTED, "cumulative_trials": [4, 10, 20]},
    "continuous_evaluation": {**PHASED, "end_time": 20},
    "continuous_evaluation_grouped": {**PHASED, "interval_ends": [4, 10, 20]},
    "continuous_evaluation_mixed": {**PHASED, "cumulative_trials": [4, 10, 20]},
    "ampm": {
        "first_occurrences": [5, 30],
        "end_time": 100,
        "a_failures": 1,
        "mean_effectiveness": 0.7,
        "forecast_time": 200,
    },
    "ampm_stein": {"failures": [3, 1], "effectiveness": [0.7, 0.7], "end_time": 100, "a_failures": 1},
    "gompertz": {**STAGED, "times": [0, 3, 4, 5, 6]},
    "modified_gompertz": STAGED,
    "logistic": {**STAGED, "times": [0, 3, 4, 5, 6]},
    "lloyd_lipow": {
        "trials": [9, 9, 9],
        "failures": [5, 3, 2],
        "fit": "mle",
        "predict_at": 5,
        "target_reliability": 0.8,
    },
    "known_operating_times": {"clocks": [[1, 0], [5, 4], [9, 9]], "end_time": 30},
    "event_codes": {
        "events": coded(
            (1, "S", 1),
            (1, "F", 5, "a", "BD"),
            (2, "F", 9, "b", "BD"),
            (2, "F", 20),
            (2, "I", 25, "a"),
            (2, "PH", 25),
            (1, "E", 50),
        ),
        "effectiveness": FEFS,
    },
    "repairable_systems": {
        "systems": [*SYSTEMS, {"start": 5, "times": [9]}],
        "mission": {"age": 50, "length": 5},
        "confidence": 0.8,
    },
}


def disturbed(value, draw, chance):
    if isinstance(value, dict):
        return {key: disturbed(each, draw, chance) for key, each in value.items()}
    if isinstance(value, list):
        return [disturbed(each, draw, chance) for each in value]
    return draw.choice(EXTREME) if not isinstance(value, str) and draw.random() < chance else value


def sound(method, inputs):
    """The result, if there is one: strict JSON, with its plots, and with no figure outside its range."""
    try:
        result = calculate(method, inputs)
    except MethodError:
        return None
    json.dumps(result, allow_nan=False)
    for name, value in result.items():
        if isinstance(value, float) and "mtbf" in name:
            assert value > 0, (name, inputs)
        if isinstance(value, float) and ("reliability" in name or name in ("last", "limit", "predicted")):
            assert 0 <= value <= 1, (name, inputs)
    calculator = CALCULATORS[method]
    for plot in (
        calculator.plots(calculator.schema.model_validate(inputs), result) if calculator.plots else ()
    ):
        assert all(len(each.xs) == len(each.ys) for each in plot.series)
    return result


@pytest.mark.parametrize("method", SHORT)
def test_extreme_numbers_give_a_sound_result_or_a_reason(method):
    draw = random.Random(method)
    assert sound(method, SHORT[method])
    for _ in range(12 if "gompertz" in method else 80):
        sound(method, disturbed(SHORT[method], draw, 0.15))


@pytest.mark.parametrize("calculator", growth.CALCULATORS, ids=lambda calculator: calculator.name)
def test_the_worked_example_has_a_label_for_every_result(calculator):
    assert set(sound(calculator.name, calculator.example)) <= set(calculator.labels)


def test_every_sequence_of_six_trials_is_fitted_or_refused():
    fits = [sound("crow_discrete", {"sequence": "".join(each)}) for each in itertools.product("SF", repeat=6)]
    assert sum(map(bool, fits)) > 10
    assert all(
        fit["reliability_lower"] < fit["reliability"] < fit["reliability_upper"] for fit in fits if fit
    )


@pytest.mark.parametrize(
    ("trials", "failures", "cause"),
    [
        ([], [], "at least three failures, not 0"),
        ([10, 10], [1, 1], "at least three failures, not 2"),
        ([10], [4], "at least two groups"),
        ([10, 10], [4, 0], "in the first group"),
        ([10, 10], [0, 4], "in the last group"),
        ([2, 2], [2, 2], "certain failure"),
        ([1] * 6, [0, 0, 0, 1, 1, 1], "certain failure"),
    ],
)
def test_trials_that_determine_no_curve_are_too_little_data(trials, failures, cause):
    with pytest.raises(TooLittleData, match=cause):
        crow_discrete(trials, failures)


@pytest.mark.parametrize(
    ("method", "changes", "cause"),
    [
        ("crow_discrete", {"failures": [4, 11, 1]}, "Group 2 has 11 failures in only 10 trials"),
        ("crow_discrete", {"failures": [4, 1]}, "must pair up"),
        ("crow_discrete", {"sequence": "SF"}, "Give either"),
        ("crow_discrete", {"trials": None, "failures": None, "sequence": "SF1S"}, "Trial 3 must be S"),
        ("crow_amsaa_grouped", {"interval_ends": [10, 10, 10]}, "entry 2 must be above 10"),
        ("crow_amsaa_grouped", {"failures": [1, -1, 3]}, r"failures\[1\]"),
        ("crow_mixed", {"failures": [4, 2, 1]}, "Group 2 has 2 failures in only 1"),
        ("crow_mixed", {"failures": [0, 1, 19]}, "a failure a trial or more"),
        ("crow_amsaa_gap", {"gap": [50, 30]}, "gap must end after it starts"),
        ("crow_amsaa_gap", {"gap": [1, 70]}, "at least three failures, not 1"),
        ("crow_amsaa_gap", {"times": [0, 10, 60]}, "time zero cannot be fitted"),
        ("crow_amsaa_gap", {"times": [100, 100, 100]}, "very end"),
        ("crow_amsaa_gap", {"times": [51, 52, 53], "gap": [0, 50]}, "thin out faster"),
        ("crow_amsaa_change_of_slope", {"break_time": 80}, "5 come before the break and 1 after"),
        ("duane", {"times": [50, 50, 50], "failures": None}, "at one time"),
        ("duane", {"failures": [6, 1, 1], "one_shot": True}, "6 failures in only 5 trials"),
        ("ampm", {"first_occurrences": [60, 90]}, "not thinning out"),
        ("ampm_stein", {"failures": [1, 1]}, "more than once"),
        ("crow_extended_discrete", {"events": [*BD, {"time": 9}]}, "Trial 9 is listed twice"),
        ("crow_extended_discrete", {"trials": 15}, r"events\[5\] is 19, after the end"),
        ("continuous_evaluation", {"fixes": [{"time": 1, "mode": "a"}]}, "before its first failure"),
        ("continuous_evaluation", {"fixes": [{"time": 21, "mode": "a"}]}, "after the end"),
        ("continuous_evaluation", {"fixed_at_phase_end": ["z"]}, "fix for z, which is not"),
        ("continuous_evaluation", {"effectiveness": {"b": 0.7}}, "mode c has no fix effectiveness"),
        ("continuous_evaluation_grouped", {"phase_ends": [12]}, "where an interval does"),
        ("known_operating_times", {"clocks": [[1, 0], [5, 4], [4, 9]]}, "system 1 runs backwards"),
        ("known_operating_times", {"clocks": [[1, 0], [5], [9, 9]]}, r"clocks\[1\] must have as many"),
        ("known_operating_times", {"end_time": 9}, "add up to more"),
        (
            "event_codes",
            {"events": coded(("A", "E", 30), ("A", "F", 50))},
            r"events\[1\] .* end at events\[0\]",
        ),
        ("event_codes", {"events": coded(("A", "S", 3), ("A", "S", 5))}, "repeats the start"),
        ("repairable_systems", {"systems": [{"times": []}]}, "needs an end"),
        ("repairable_systems", {"systems": [{"start": 6, "end": 9, "times": [5]}]}, "after its start"),
        ("fleet", {"group_ends": [500]}, "after the end"),
        ("gompertz", {"reliability": [0.9, 0.8, 0.7, 0.6, 0.5]}, "does not rise"),
        ("gompertz", {"reliability": [58, 66, 72, 78, 82]}, r"reliability\[0\] must be from 0 to 1"),
        ("modified_gompertz", {"reliability": [0.5] * 5}, "does not rise"),
        ("modified_gompertz", {"reliability": [0.5, 0.6, 0.7, 0.8]}, "at least 5 points"),
        ("logistic", {"reliability": [0.5, 0.6, 0.7, 0.8, 1]}, "0 or 1, as at point 5"),
        ("logistic", {"sequence": "SFS"}, "Give one of"),
        (
            "lloyd_lipow",
            {"trials": None, "failures": None, "sequence": "SFSSS"},
            "needs the trials and failures",
        ),
    ],
)
def test_the_refusal_names_the_cause(method, changes, cause):
    with pytest.raises(MethodError, match=cause):
        calculate(method, SHORT[method] | changes)


@pytest.mark.parametrize(
    ("times", "end", "beta", "mtbf"),
    [([90, 10, 40], 300, 0.4532, 220.67), ([5, 20, 20, 60], 100, 0.5948, 42.03)],
)
def test_the_tail_order_and_ties_are_handled_in_each_form_of_data(times, end, beta, mtbf):
    for result in (
        calculate("repairable_systems", {"systems": [{"end": end, "times": times}]}),
        calculate("known_operating_times", {"clocks": [[time] for time in times], "end_time": end}),
        calculate("event_codes", {"events": coded((1, "E", end), *((1, "F", time) for time in times))}),
    ):
        assert (round(result["beta"], 4), round(result["demonstrated_mtbf"], 2)) == (beta, mtbf)


def test_a_phase_with_no_failures_has_only_a_lower_bound():
    result = calculate("phase_averages", {"phase_ends": [500], "failures": [0], "confidence": 0.6})
    assert result == {
        "phase_mtbf": [None],
        "mtbf_lower": [pytest.approx(310.67, abs=0.005)],
        "mtbf_upper": [None],
    }


def test_event_codes_count_idle_and_late_systems_and_only_the_chosen_failures():
    rows = coded(("A", "S", 100), ("A", "F", 110), ("A", "F", 140), ("A", "Q", 150), ("A", "P", 160))
    rows += coded(("A", "XF", 170), ("A", "E", 180), ("B", "E", 400))
    result = calculate("event_codes", {"events": rows, "count_quality": False})
    assert (result["equivalent_times"], result["equivalent_end"]) == ([20, 80, 120], 480)


def test_a_fix_that_goes_in_as_its_system_ends_is_still_to_be_projected():
    rows = coded((1, "F", 5, "a", "BD"), (1, "F", 9, "b", "BD"), (1, "F", 20), (1, "E", 30), (2, "E", 90))
    inputs = [{"events": rows + coded((1, "I", time, "a")), "effectiveness": FEFS} for time in (29, 30)]
    assert [calculate("event_codes", each)["open_modes"] for each in inputs] == [1, 2]


def test_a_phase_with_too_few_failures_is_listed_without_figures():
    phases = calculate("continuous_evaluation", SHORT["continuous_evaluation"] | {"phase_ends": [3]})[
        "phases"
    ]
    assert [(each["failures"], each["demonstrated_mtbf"] is None) for each in phases] == [
        (1, True),
        (6, False),
    ]


def test_the_chi_square_test_merges_thin_groups_and_rejects_a_bump():
    assert crow_amsaa_grouped([1, 2, 3], [4, 4, 4]).fit is None
    assert crow_amsaa_grouped(range(1, 10), [2] * 9).fit.degrees_of_freedom == 1
    assert crow_amsaa_grouped([1, 2, 3, 4], [10, 40, 10, 10]).fit.rejected
    assert crow_discrete([50] * 4, [10, 40, 10, 10]).fit.rejected
    assert not crow_discrete([50] * 4, [20, 14, 12, 10]).fit.rejected


def test_crows_grouped_lower_bound_is_left_out_rather_than_negative():
    assert crow_amsaa_grouped([1, 2], [2, 1]).mtbf_bounds(0.95).lower is None


def test_two_systems_are_compared_by_the_ratio_of_their_shapes():
    early, late = [1, 2, 3, 5, 8, 13], [70, 80, 85, 90, 95, 99]
    fit = repairable_systems([early, late], [100, 100])
    assert fit.common_beta.statistic == pytest.approx(fit.system_betas[1] / fit.system_betas[0])
    assert fit.common_beta.rejected
    assert not repairable_systems([early, early], [100, 90]).common_beta.rejected


def test_a_failure_with_no_mode_is_never_discounted():
    assert failure_discounting(["F", "S", "F", "S", "S", "S"], 0.9).failure_sum == (1, 1, 2, 2, 2, 2)


def test_no_curve_shows_a_reliability_above_one():
    values = Observed.values([0.31, 0.355, 0.493, 0.701, 0.83, 0.922, 0.964, 0.986, 0.99])
    curve = modified_gompertz(values)
    assert curve.parameters["a"] + curve.parameters["d"] > curve.limit == 1
    assert lloyd_lipow(Observed.values([0.1, 0.9, 1, 1])).limit == 1
    # The least-squares optimum, which the published fit of these values misses.
    assert list(gompertz(values).parameters.values()) == pytest.approx([1, 0.2228, 0.6121], abs=1e-4)


@pytest.mark.parametrize("method", ["gompertz", "modified_gompertz", "lloyd_lipow", "logistic"])
def test_trials_in_sequence_give_a_curve_but_no_bounds(method):
    for inputs in (
        {"sequence": "SFFSSFSSSSFSSSS"},
        {"results": ["F1", "F2", "F3", "S", "F2", "F3", *"S" * 10]},
    ):
        result = sound(method, inputs)
        assert result["fitted"][0] < result["last"]
        assert result["last_lower"] is None


@pytest.mark.parametrize("method", ["logistic", "lloyd_lipow"])
@pytest.mark.parametrize(("target", "note"), [(0.8, "Not reached"), (0.3, "Met now, but not by growth")])
def test_a_falling_curve_has_no_time_to_its_target(method, target, note):
    result = calculate(method, {"reliability": [0.9, 0.8, 0.7, 0.5], "target_reliability": target})
    assert (result["time_to_target"], note in result["note"]) == (None, True)


def test_a_sequence_says_which_trial_its_stages_start_from():
    result = calculate("logistic", {"sequence": "FFFSFSSFSS"})
    assert (result["first_trial"], result["observed"][0]) == (4, 1 / 4)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: constant_rate(2.5, 100), "whole number"),
        (lambda: programme([], [1, 2], 5, classes=["BC", "bc"]), "one of A, BC, BD, not 'bc'"),
        (lambda: fit_tests([5, 10, 40, 90], crow_amsaa([10, 40, 90], 300)), "the 3 that gave the fit"),
    ],
)
def test_the_library_refuses_what_no_calculator_lets_through(call, cause):
    with pytest.raises(MethodError, match=cause):
        call()
