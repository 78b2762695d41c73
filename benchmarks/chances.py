"""Do things happen as often as the stated chance says?"""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.random import Generator

from growth.methods import Phase
from growth.methods.checks import Floats
from planning.methods import Pm2Plan, monitor
from planning.methods.alternatives import fewest_fixes
from planning.methods.forecast import forecast
from planning.methods.plans import TrialsPlan, trials_plan
from planning.methods.situation import Situation

from .simulation import (
    Report,
    as_at,
    discrete_power_law,
    failing,
    fired,
    following,
    four_phases,
    power_law,
    steady,
    trials_as_at,
    with_modes,
)

PROGRAMMES = 1500
CONFIDENCE = 0.8
WIDEST_GAP = 0.1
FEWEST_IN_A_FIFTH = 50  # fewer would report only noise
DEGRADATION = 0.1

Trial = tuple[float | None, bool]  # the stated chance, and what happened


def near(random: Generator, value: float) -> float:
    """Half to twice the value, so that the stated chances fill the whole range."""
    return value * math.pow(2, random.uniform(-1, 1))


def met(phases: Sequence[Phase], times: Floats, target: float) -> bool:
    record = as_at(sum(phase.length for phase in phases), phases, times)
    return monitor(record, target, CONFIDENCE, extension_limit=0).verdict == "met"


def trial(phases: Sequence[Phase], times: Floats, now: float, target: float, plan: Pm2Plan | None) -> Trial:
    ahead = forecast(Situation(as_at(now, phases, times), target, CONFIDENCE, plan, extension_limit=0))
    return ahead.chance if ahead else None, met(phases, times, target)


def growing(random: Generator, fewest: float, most: float, at: float) -> Trial:
    beta, expected, end = random.uniform(0.4, 1), random.uniform(fewest, most), 1500
    times, target = power_law(random, expected, beta, end), near(random, end / (expected * beta))
    return trial([Phase(end, "test-fix-test")], times, at * end, target, None)


def off_plan(random: Generator) -> Trial:
    plan = four_phases()
    return trial(plan.phases, following(random, plan, near(random, 1)), 4000, 200, plan)


def other_fixes(random: Generator) -> Trial:
    """The plan's initial MTBF is right, but its fix effectiveness of 0.7 is not."""
    plan = four_phases()
    times = following(random, plan.assuming(fef=random.uniform(0.3, 0.85)))
    return trial(plan.phases, times, 4000, near(random, 200), plan)


def operational(random: Generator, now: float) -> Trial:
    plan, share, target = four_phases(), near(random, 1), 150
    phases = [*plan.phases, Phase(2000, operational=True)]
    rate = 1 / (share * plan.goal_mtbf * (1 - DEGRADATION))
    times = np.append(following(random, plan, share), steady(random, rate, 8000, 10_000))
    record = as_at(now, phases, times)
    ahead = forecast(Situation(record, target, CONFIDENCE, plan, extension_limit=0, degradation=DEGRADATION))
    return ahead.operational_chance if ahead else None, met(phases, times, target)


def delayed_fixes(random: Generator) -> Trial:
    record, rates = with_modes(random, random.uniform(20, 100), 0, Phase(2000))
    target = random.uniform(1, 2) / float(rates.sum())
    fixes = fewest_fixes(Situation(record, target, CONFIDENCE))
    if fixes is None:
        return None, False
    removed = sum(rate * record.failures.effectiveness[n] for n, rate in enumerate(rates) if n in fixes.modes)
    return fixes.chance, bool((rates.sum() - removed) * target <= 1)


def in_trials(random: Generator, trials: int, fewest: float, most: float) -> Trial:
    chances = discrete_power_law(random.uniform(fewest, most), random.uniform(0.6, 1), trials)
    phases, target = [Phase(trials, "test-fix-test")], max(1.1, near(random, 1 / chances[-1]))
    return one_shot(phases, failing(random, chances), trials // 2, target, None)


def trials_off_plan(random: Generator) -> Trial:
    plan = trials_plan(0.7, 0.85, 0.95, 0.7, [Phase(40, cap=number < 3) for number in range(4)])
    return one_shot(plan.phases, fired(random, plan, near(random, 1)), 80, 6, plan)


def one_shot(
    phases: Sequence[Phase], failed: Floats, now: int, target: float, plan: TrialsPlan | None
) -> Trial:
    ahead = forecast(
        Situation(trials_as_at(now, phases, failed), target, CONFIDENCE, plan, extension_limit=0)
    )
    record = trials_as_at(sum(phase.length for phase in phases), phases, failed)
    result = monitor(record, target, CONFIDENCE, extension_limit=0)
    return ahead.chance if ahead else None, result.verdict == "met"


CASES: list[tuple[str, Callable[[Generator], Trial], bool]] = [
    ("Power law, 20 to 60 failures, at half-time", partial(growing, fewest=20, most=60, at=0.5), True),
    ("Thin data, 6 to 12 failures, at half-time", partial(growing, fewest=6, most=12, at=0.5), False),
    ("Thin data, at 80% of the test", partial(growing, fewest=6, most=12, at=0.8), False),
    ("By the plan, MTBF off by one factor", off_plan, True),
    ("By the plan, fix effectiveness misjudged", other_fixes, False),
    ("Operational test, at half of development", partial(operational, now=4000), True),
    ("Operational test, half-way through it", partial(operational, now=9000), True),
    ("Delayed fixes", delayed_fixes, False),
    ("200 trials, 15 to 25 failures, at half-time", partial(in_trials, trials=200, fewest=15, most=25), True),
    ("16 trials, 3 to 5 failures, at half-time", partial(in_trials, trials=16, fewest=3, most=5), False),
    ("160 trials by the plan, off by one factor", trials_off_plan, True),
]


def run(report: Report) -> None:
    report.table("Stated → happened", "0–20%", "20–40%", "40–60%", "60–80%", "80–100%", "Widest gap")
    for seed, (name, draw, has_target) in enumerate(CASES):
        random = np.random.default_rng([3, seed])
        trials = [draw(random) for _ in range(PROGRAMMES)]
        stated, happened = np.array([each for each in trials if each[0] is not None], dtype=float).T
        cells, gap = [], 0.0
        for fifth in range(5):
            within = np.minimum(stated * 5, 4).astype(int) == fifth
            if within.sum() < FEWEST_IN_A_FIFTH:
                cells.append("–")
                continue
            said, seen = stated[within].mean(), happened[within].mean()
            cells.append(f"{100 * said:.0f} → {100 * seen:.0f} ({within.sum()})")
            gap = max(gap, abs(said - seen))
        report.row(name, *cells, f"{100 * gap:.1f}")
        if seed == 0:  # the one whose every fifth must be measured
            report.target("–" not in cells, f"{name}: a fifth is too thin to judge")
        if has_target:
            report.target(gap <= WIDEST_GAP, name)
