import random
from itertools import pairwise

import numpy as np
import pytest

from growth.methods.clock import UnitLog, by_date, side_by_side


def log(*records):
    """A unit from (moment, test time, whether it failed) rows."""
    moments, times, failed = np.array(records, dtype=float).reshape(-1, 3).T
    return UnitLog(moments, times, np.flatnonzero(failed))


def random_units(chance):
    units = []
    for _ in range(chance.randint(1, 5)):
        records = [(chance.randint(0, 40), 0.0, False)]
        for _ in range(chance.randint(0, 10)):
            day, hours, _ = records[-1]
            run = chance.choice([0, chance.uniform(1, 50), chance.uniform(1, 50)])
            records.append((day + chance.randint(0, 15), hours + run, chance.random() < 0.5))
        units.append(records)
    return units, sorted(chance.sample(range(100), chance.randint(0, 3)))


def recorded(records, day):
    return max([hours for moment, hours, _ in records if moment <= day], default=0.0)


def interpolated(records, day, closings):
    points = [(moment, hours) for moment, hours, _ in records]
    points = sorted(points + [(closing, recorded(records, closing)) for closing in closings])
    for (first, low), (second, high) in pairwise(points):
        if first <= day < second:
            return low + (high - low) * (day - first) / (second - first)
    return recorded(records, day)


def failures(units):
    return [(unit, day, hours) for unit in units for day, hours, failed in unit if failed]


@pytest.mark.parametrize("seed", range(60))
def test_by_date_matches_a_plain_loop(seed):
    units, closings = random_units(random.Random(seed))
    logs = [log(*unit) for unit in units]
    clock = by_date(logs, closings)
    expected = [
        hours + sum(interpolated(other, day, closings) for other in units if other is not unit)
        for unit, day, hours in failures(units)
    ]
    assert clock.times.tolist() == pytest.approx(expected)
    assert clock.closings_before.tolist() == [sum(c < day for c in closings) for _, day, _ in failures(units)]
    assert clock.closings.tolist() == pytest.approx([sum(recorded(u, c) for u in units) for c in closings])
    assert clock.now == pytest.approx(sum(unit[-1][1] for unit in units))
    midway = sum(log.interpolated(np.array([50.5]), closings).item() for log in logs)
    assert midway == pytest.approx(sum(interpolated(u, 50.5, closings) for u in units))


@pytest.mark.parametrize("seed", range(60))
def test_side_by_side_matches_a_plain_loop(seed):
    units, closings = random_units(random.Random(seed))
    edges, expected = [-1, *closings, 1000], []
    for unit, day, hours in failures(units):
        start, end = next((a, b) for a, b in pairwise(edges) if a < day <= b)
        run = hours - recorded(unit, start)
        expected.append(sum(min(recorded(other, start) + run, recorded(other, end)) for other in units))
    assert side_by_side([log(*unit) for unit in units], closings).times.tolist() == pytest.approx(expected)


@pytest.mark.parametrize("rule", [by_date, side_by_side])
class TestEitherRule:
    def test_a_unit_that_never_failed_adds_test_time(self, rule):
        assert rule([log((0, 0, 0), (1, 50, 1), (2, 100, 0)), log((0, 0, 0), (2, 400, 0))]).now == 500

    def test_no_units_and_no_records(self, rule):
        assert rule([]).now == 0
        assert rule([log(), log((0, 0, 0), (1, 5, 1))]).times.tolist() == [5]

    def test_later_running_leaves_a_closed_phase_alone(self, rule):
        failed = log((0, 0, 0), (8, 80, 1))
        for later in ([], [(20, 900, 0)]):
            clock = rule([failed, log((0, 0, 0), (5, 50, 0), *later)], [10])
            assert (clock.times.tolist(), clock.closings.tolist()) == ([130], [130])

    @pytest.mark.parametrize("hours", [(0.1, 0.2, 0.3), (0.3, 0.2, 0.1)])
    def test_a_failure_on_restart_is_exactly_at_the_closing(self, rule, hours):
        units = [log((0, 0, 0), (1, each, 0), (3, each, 1)) for each in hours]
        clock = rule(units, [2])
        assert clock.times.tolist() == [clock.closings[0]] * 3
        assert clock.closings_before.tolist() == [1, 1, 1]


def test_three_units_side_by_side():
    units = [log((0, 0, 0), (1, at, failed), (2, 100, 0)) for at, failed in ((10, 1), (40, 1), (50, 0))]
    assert side_by_side(units).times.tolist() == [30, 120]
