"""Seeded random one-shot programmes, judged by the product and by the plain reference."""

import random
from collections import Counter
from dataclasses import asdict, replace

import numpy as np
import pytest

from growth.methods import Phase, programme
from growth.methods.demonstrated import tally
from planning.methods import monitor
from planning.methods.outlook import chance_of_meeting
from planning.methods.plans import trials_plan

from . import reference_trials as reference
from .test_reference import STRATEGIES


def logged(phases, results):
    return programme(phases, np.flatnonzero(results) + 1, len(results), trials=np.arange(len(results)) + 1)


def simulated(fixing, results, length, target, confidence):
    """The product's simulation, which test_one_shot checks by brute force, on the reference's own inputs."""
    counted = tally(logged([], results).current_period(), "crow_discrete" if fixing else "binomial")
    return chance_of_meeting(counted, length, 1 / (1 - target), confidence)


def both_verdicts(seed):
    draw = random.Random(seed)
    planned = [
        Phase(draw.randint(6, 40), draw.choice(STRATEGIES), draw.random() < 0.6, draw.randint(0, 3))
        for _ in range(draw.randint(1, 4))
    ]
    if not any(phase.cap or phase.strategy == "test-fix-test" for phase in planned):
        planned[0] = replace(planned[0], cap=True)
    initial = draw.choice([0.5, 0.64, 0.85])
    goal = initial ** draw.uniform(0.45, 0.8)
    settings, confidence = (initial, goal, 0.95, 0.7), draw.choice([0.8, 0.9])
    target, curve = goal ** draw.uniform(1, 1.8), reference.Plan(*settings, planned)

    phases, now = list(planned), 0
    for number in range(draw.randint(0, len(phases))):
        now += round(phases[number].length * draw.choice([0.6, 1, 1, 1.3]))
        phases[number] = replace(phases[number], actual_end=now)
    running = next((phase for phase in phases if phase.actual_end is None), phases[-1])
    now += round(running.length * draw.choice([0, 0.3, 0.7, 1, 1.2]))
    worse = draw.choice([0.4, 1, 1.4, 1.6, 2])
    results = [int(draw.random() < worse * (1 - curve.curve(trial + 1))) for trial in range(now)]
    options = {
        "criterion": draw.choice(["point"] * 4 + ["lower_bound"]),
        "baselined_at": draw.choice([None, None, draw.randint(0, now)]),
    }
    has_plan = draw.random() < 0.9
    plan = trials_plan(*settings, planned) if has_plan else None
    ours = monitor(logged(phases, results), 1 / (1 - target), confidence, plan, **options)
    expected = reference.judge(
        phases, results, target, confidence, curve if has_plan else None, simulated, **options
    )
    return asdict(ours), expected


def test_the_product_agrees_with_the_reference_under_every_rule():
    outcomes = Counter()
    for seed in [*range(300), 496, 756, 761]:  # the last three end in the rare `extend` by the alarm
        ours, expected = both_verdicts(seed)
        for name, value in expected.items():
            if isinstance(value, float):
                value = pytest.approx(value, rel=1e-6, abs=1e-9)
            assert ours[name] == value, (seed, name)
        outcomes[ours["rule"], ours["verdict"]] += 1
    assert set(outcomes) == {
        ("no_test_time", "not_started"),
        *(("estimate", verdict) for verdict in ("met", "extend", "redesign")),
        *(("demonstration", verdict) for verdict in ("met", "extend")),
        ("no_plan", "no_plan"),
        *(("alarm", verdict) for verdict in ("behind", "extend", "redesign")),
        ("plan", "on_track"),
    }
