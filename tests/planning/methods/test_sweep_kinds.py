"""The sweep of random programmes again: in trials, with grouped counts, and under power-law plans."""

from dataclasses import replace

import numpy as np
import pytest

from growth.methods import InvalidInput, programme
from growth.methods.estimates import estimates, track
from growth.methods.laws import trials_between_failures
from planning.methods import StageAssumptions, alternatives, duane_plan
from planning.methods.plans import curve_plan, stages_plan, trials_plan
from planning.methods.situation import Situation

from .test_sweep import check, few_runs, random_phases, random_situation  # noqa: F401

pytestmark = pytest.mark.filterwarnings("error")


def in_trials(seed, scale=None):
    random = np.random.default_rng(seed)
    scale = scale or float(random.choice([0.01, 0.01, 0.05, 0.5]))
    phases = [
        replace(phase, length=float(round(phase.length)), lag=float(round(phase.lag)))
        for phase in random_phases(random, scale)
    ]
    initial, goal = [(0.64, 0.8), (0.3, 0.6), (0.99, 0.995)][random.integers(3)]
    try:
        plan = trials_plan(initial, goal, 0.95, 0.7, phases) if random.random() < 0.85 else None
    except InvalidInput:
        plan = None
    now, edges, closed = 0, [], random.integers(len(phases) + 1)
    for number in range(closed + 1):
        length = phases[number].length if number < len(phases) else 500 * scale
        now += round(length * float(random.choice([0, 0.1, random.random(), random.random(), 1, 1, 1.3, 3])))
        edges.append(now)
        if number < closed:
            phases[number] = replace(phases[number], actual_end=float(now))
    trials = np.arange(1, now + 1)
    ends = trials[(random.random(now) < random.choice([1, 1, 0.2, 0])) | np.isin(trials, edges)]
    chances = (
        (1 - initial) * random.choice([0, 0.3, 1, 1, 2, 100]) * trials ** random.choice([0, 0, -0.3, -2, 0.3])
    )
    times = ends[np.searchsorted(ends, trials[random.random(now) < chances])]
    modes = random.integers(1, 9, times.size)
    classes = random.choice(["A", "BC", "BD", "BD"] if random.random() < 0.5 else ["A", "BD"], 9)[modes]
    fefs = dict(enumerate(random.choice([0, 0.7, 0.9, 1], 9).tolist()))
    record = programme(phases, times, now, classes, modes, fefs, trials=ends)
    if random.random() < 0.1:  # a record that was corrected can put a failure in the phase after its trial's
        later = np.searchsorted(edges[:-1], record.failures.times, side="right")
        record = replace(record, failures=replace(record.failures, phases=later))
    return Situation(
        record,
        trials_between_failures(float(random.choice([0.2, initial, goal, goal, 0.99999]))),
        float(random.choice([0.5, 0.8, 0.95])),
        plan,
        criterion=str(random.choice(["point", "point", "point", "lower_bound"])),
        baselined_at=float(round(now * random.random())) if random.random() < 0.2 else None,
        degradation=float(random.choice([0, 0.1])),
    )


def check_in_trials(situation):
    check(situation)
    result, record = situation.verdict, situation.programme
    ends = [result.required_end, result.limit, *(each.end for each in alternatives.extensions(situation))]
    ends += [each.length for each in alternatives.demonstrations(situation, 0.9)]
    assert all(end == int(end) for end in ends if end is not None)
    for shown in [*(period.demonstrated for period in estimates(record, 0.8).periods), *track(record, 0.8)]:
        figures = [1, *(each for each in (shown.lower, shown.mtbf, shown.upper) if each is not None)]
        assert figures == sorted(figures)


@pytest.mark.parametrize("first", range(0, 80, 40))
def test_in_trials_every_figure_is_finite_and_every_end_is_whole(first):
    for seed in range(first, first + 40):
        check_in_trials(in_trials(seed))


@pytest.mark.parametrize("seed", range(4))
def test_so_it_is_with_phases_of_100_000_trials(seed):
    check_in_trials(in_trials(seed, 50))


def in_windows(seed):
    situation, random = random_situation(seed), np.random.default_rng([seed, 1])
    record = situation.programme
    times, edges = record.failures.times, np.linspace(0, record.now, random.choice([2, 3, 12]))
    window = np.searchsorted(edges, times).clip(1, edges.size - 1)
    grouped = random.random(times.size) < random.choice([1, 0.5])
    earliest, times = np.where(grouped, edges[window - 1], times), np.where(grouped, edges[window], times)
    failures = record.failures
    record = programme(
        record.phases,
        times,
        record.now,
        failures.classes,
        failures.modes,
        failures.effectiveness,
        earliest=earliest,
    )
    return replace(situation, programme=record)


def test_so_it_is_with_grouped_counts():
    for seed in [*range(60), 132]:  # the last has a curve so steep that a working time would underflow
        check(in_windows(seed))


def under_power_laws(seed):
    situation = random_situation(seed)
    record, target = situation.programme, situation.target_mtbf
    stage = StageAssumptions(0.5, 0.2, target / 10)
    for plan in (
        lambda: curve_plan(target / 2, target * 1.1, record.phases),
        lambda: stages_plan(duane_plan(target, 0, stage), record.phases),
        lambda: stages_plan(duane_plan(target, 20, stage, stage), record.phases),
    ):
        try:
            drawn = plan()
        except InvalidInput:
            continue
        yield replace(situation, plan=drawn, programme=replace(record, cumulative=hasattr(drawn, "duane")))


def test_so_it_is_under_power_law_plans():
    situations = [each for seed in range(100) for each in under_power_laws(seed)]
    assert len(situations) > 60
    for situation in situations:
        check(situation)
