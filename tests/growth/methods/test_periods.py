import math
from dataclasses import replace

import numpy as np
import pytest

from growth.methods import InvalidInput, Phase, crow_amsaa, programme
from growth.methods.demonstrated import Tally, demonstrated
from growth.methods.estimates import estimates, track
from growth.methods.periods import closed_on_schedule

TWO = [Phase(100, cap=True, actual_end=100), Phase(300, "test-fix-test")]


def spans(record):
    return [(period.start, period.end, period.failures.times.tolist()) for period in record.periods()]


def current(record):
    return estimates(record, 0.8).periods[-1].demonstrated


def test_a_cap_restarts_the_time_and_keeps_a_failure_at_the_very_end():
    assert spans(programme(TWO, [150, 100, 40], 200)) == [(0, 100, [40, 100]), (100, 200, [50])]


def test_a_period_is_current_only_once_it_is_under_test():
    assert spans(programme(TWO, [40], 100)) == [(0, 100, [40])]


def test_phases_with_no_cap_between_them_are_one_period():
    phases = [Phase(100, actual_end=120), Phase(100, cap=True, actual_end=200)]
    assert spans(programme(phases, [40, 150, 210], 250)) == [(0, 200, [40, 150])]


def test_the_planned_end_follows_actual_starts():
    assert programme([replace(TWO[0], actual_end=130), TWO[1]], [], 140).planned_end == 430


def test_decimal_lengths_add_up_without_noise():
    phases = closed_on_schedule([Phase(0.1, cap=True), Phase(0.2)], 0.3)
    record = programme(phases, [0.3, 0.3, 0.3], 0.3)
    assert (record.planned_end, spans(record)[-1]) == (0.3, (0.1, 0.3, [0.2] * 3))


def test_noise_after_a_periods_start_does_not_pass_for_growth():
    figure = current(programme(TWO, [math.nextafter(100, 101), 110, 140, 190], 400))
    assert (figure.failures, figure.at_zero, round(figure.mtbf, 2)) == (4, 1, 220.67)


@pytest.mark.parametrize(
    ("strategy", "classes", "method", "mtbf"),
    [
        ("test-fix-test", ["A", "A", "A"], "crow_amsaa", 220.67),
        ("test-find-test", ["A", "BC", "A"], "constant_rate", 100),
        ("test-fix-find-test", ["A", "BC", "A"], "crow_extended", 331.00),
        ("test-fix-find-test", ["A", "A", "A"], "constant_rate", 100),
    ],
)
def test_the_strategy_chooses_the_method(strategy, classes, method, mtbf):
    figure = current(programme([Phase(300, strategy)], [10, 40, 90], 300, classes))
    assert (figure.method, round(figure.mtbf, 2), figure.no_curve) == (method, mtbf, False)


@pytest.mark.parametrize(
    ("times", "mtbf", "at_zero"),
    [([], None, 0), ([10], 60, 0), ([10, 40], 30, 0), ([0, 10, 40], 20, 1), ([60, 60, 60], 20, 0)],
)
def test_without_a_curve_it_is_time_over_failures_and_says_so(times, mtbf, at_zero):
    figure = current(programme([], times, 60))
    assert (figure.mtbf, figure.at_zero, figure.failures) == (mtbf, at_zero, len(times))
    assert (figure.method, figure.no_curve) == ("constant_rate", True)


def test_a_failure_before_any_test_time_gives_no_mtbf():
    record = programme([], [0], 0)
    assert (current(record).failures, current(record).mtbf, track(record, 0.8)) == (1, None, [])


def test_the_one_sided_bound_is_the_lower_of_a_wider_pair():
    figure = demonstrated(Tally.of("crow_amsaa", np.array([10.0, 40, 90]), 300), 0.9)
    assert figure.at_least == pytest.approx(crow_amsaa([10, 40, 90], 300).mtbf_bounds(0.8).lower)


def test_bounds_for_many_counts_at_once_stay_close_to_the_exact_ones():
    counted = Tally.of("crow_amsaa", np.array([10.0, 40, 90]), 300)
    further = np.array([*range(60), 1000, 100_000])
    one_by_one = [counted.mtbf(0.9, count, count).item() for count in further]
    assert counted.mtbf(0.9, further, further) == pytest.approx(one_by_one, rel=2e-3)


def test_the_trend_spans_the_caps_but_not_the_operational_test():
    phases = [TWO[0], replace(TWO[1], actual_end=300), Phase(100, operational=True)]
    found = estimates(programme(phases, [10, 40, 90, 310, 320], 350), 0.8)
    assert round(found.trend.mtbf, 2) == 220.67
    assert [period.demonstrated.mtbf for period in found.periods] == [pytest.approx(100 / 3), None, 25]


def test_the_track_uses_only_the_failures_seen_by_then():
    times = [10, 40, 90, 200]
    points = track(programme([], times, 300), 0.8)
    assert (points[0].time, points[-1].time) == (90, 300)
    for point in points:
        fit = crow_amsaa([time for time in times if time <= point.time], point.time)
        assert point.mtbf == pytest.approx(fit.demonstrated_mtbf)


@pytest.mark.parametrize(
    ("phases", "cause"),
    [
        ([Phase(0)], r"phases\[0\].length"),
        ([Phase(10, "fix")], r"phases\[0\].strategy"),
        ([Phase(10, actual_end=-1)], r"phases\[0\].actual_end"),
        ([Phase(10, operational=True), Phase(10)], "developmental phase must come first"),
        ([Phase(10), Phase(10, actual_end=20)], "Phase 2 cannot end before"),
        ([Phase(10, actual_end=60)], "ended at 60 when the test stands at 50"),
    ],
)
def test_contradictory_phases_are_refused(phases, cause):
    with pytest.raises(InvalidInput, match=cause):
        programme(phases, [], 50)


def test_each_failure_needs_one_class():
    with pytest.raises(InvalidInput, match="one entry for each failure"):
        programme([], [1, 2], 5, ["A", "BC", "A"])
