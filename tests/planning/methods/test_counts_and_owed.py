"""Verdicts on failures known only by their windows, and on tests in which each unit must run its time."""

from dataclasses import replace

import numpy as np
import pytest

from growth.methods import Phase, crow_amsaa_grouped, programme
from planning.methods import alternatives, monitor, pm2_continuous
from planning.methods.forecast import belief, forecast
from planning.methods.situation import Situation

ENDS, COUNTS = [62, 100, 187, 210, 350, 500], [12, 6, 15, 3, 18, 16]


def counted(phases, ends, counts):
    return programme(phases, np.repeat(ends, counts), ends[-1], earliest=np.repeat([0, *ends[:-1]], counts))


def test_the_required_end_is_where_the_grouped_fit_meets_the_target():
    situation = Situation(counted([Phase(500, "test-fix-test")], ENDS, COUNTS), 10, 0.8)
    end = situation.verdict.required_end
    assert crow_amsaa_grouped([*ENDS, end], [*COUNTS, 0]).demonstrated_mtbf == pytest.approx(10)
    assert alternatives.what_if(situation, end).mtbf == pytest.approx(10)


def test_a_count_starts_the_alarm_at_its_windows_end_and_only_if_it_outruns_the_plan():
    phases = [Phase(4000, cap=True), Phase(4000)]
    plan = pm2_continuous(100, 220, 0.95, 0.7, phases)
    assert monitor(counted(phases, [2000, 4000], [22, 21]), 200, 0.8, plan).shortfall_at is None
    result = monitor(counted(phases, [2000, 4000], [20, 45]), 200, 0.8, plan)
    assert (result.alarm, result.shortfall_at) == (True, 4000)
    # A new baseline answers only for its share of a window.
    assert not monitor(counted(phases, [4000], [65]), 200, 0.8, plan, baselined_at=3600).alarm


def test_a_count_whose_window_holds_a_fixed_tests_end_counts_against_it():
    phases = [Phase(100, actual_end=100), Phase(500, operational=True, allowed_failures=0)]
    assert monitor(counted(phases, [100, 590, 900], [0, 0, 1]), 200, 0.8).verdict == "redesign"
    assert monitor(counted(phases, [100, 600, 900], [0, 0, 1]), 200, 0.8).verdict == "met"


def owing(owed, times, now, **changes):
    test = Phase(600, operational=True, degraded=False, allowed_failures=1, owed=owed)
    phases = [Phase(1000, actual_end=1000), replace(test, **changes)]
    return Situation(programme(phases, [200, 500, 900, *times], now), 200, 0.8)


@pytest.mark.parametrize(
    ("owed", "times", "now", "verdict"),
    [
        pytest.param(100, [1200], 1900, "on_track", id="past its length, but one unit is short"),
        pytest.param(1e-13, [], 1900, "on_track", id="however little"),
        pytest.param(0, [1200], 1500, "met", id="nothing owed"),
        pytest.param(0, [1200, 1850], 1900, "redesign", id="a failure past its length counts"),
    ],
)
def test_a_test_is_over_exactly_when_nothing_is_owed(owed, times, now, verdict):
    situation = owing(owed, times, now)
    assert (situation.verdict.verdict, situation.verdict.planned_end) == (verdict, now + owed)
    assert forecast(situation).end == now + owed


def test_one_that_is_closed_while_time_is_owed_must_be_extended():
    result = owing(100, [], 1900, actual_end=1900).verdict
    assert (result.verdict, result.required_end) == ("extend", 2000)


def test_the_chance_is_for_the_time_that_is_owed():
    situation = owing(100, [1200], 1900)
    known = belief(situation)
    assert forecast(situation).chance == pytest.approx(
        (known.exposure / (known.exposure + 100)) ** known.failures
    )


def test_accepting_a_demonstration_does_not_change_its_chance():
    times = np.linspace(20, 1000, 30)
    before = Situation(programme([Phase(1000, actual_end=1000)], times, 1000), 30, 0.8)
    offer = alternatives.demonstrations(before, 0.8)[2]
    test = Phase(offer.length, operational=True, degraded=False, allowed_failures=2)
    after = Situation(programme([*before.programme.phases, test], times, 1000), 30, 0.8)
    assert forecast(after).chance == pytest.approx(offer.chance)
