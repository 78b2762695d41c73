"""Seeded random programmes, judged by the product and by the plain reference."""

import random
from collections import Counter
from dataclasses import asdict, replace

import numpy as np
import pytest

from growth.methods import Phase, programme
from growth.methods.demonstrated import Tally
from planning.methods import monitor, pm2_continuous
from planning.methods.outlook import chance_of_meeting

from . import reference

STRATEGIES = ["test-fix-test", "test-find-test", "test-fix-find-test"]


def simulated(method, times, length, end, target, confidence):
    """The product's simulation, which test_outlook checks by brute force, on the reference's own inputs."""
    return chance_of_meeting(Tally.of(method, np.array(times), length), end, target, confidence)


def both_verdicts(seed):
    draw = random.Random(seed)
    planned = [
        Phase(draw.randint(300, 2000), draw.choice(STRATEGIES), draw.random() < 0.6, draw.randint(0, 250))
        for _ in range(draw.randint(1, 4))
    ]
    if not any(phase.cap or phase.strategy == "test-fix-test" for phase in planned):
        planned[0] = replace(planned[0], cap=True)
    initial = draw.choice([25, 60, 300])
    settings = initial, initial * draw.uniform(1.3, 2.6), 0.95, 0.7
    target, confidence = settings[1] * draw.uniform(0.5, 1), draw.choice([0.8, 0.9])
    curve = reference.Plan(*settings, planned)

    # Phases close early, on time or late; the present is at a closing, within a phase or past its end.
    phases, now = list(planned), 0
    for number in range(draw.randint(0, len(phases))):
        now += round(phases[number].length * draw.choice([0.6, 1, 1, 1.3]))
        phases[number] = replace(phases[number], actual_end=now)
    running = next((phase for phase in phases if phase.actual_end is None), phases[-1])
    now += round(running.length * draw.choice([0, 0.3, 0.7, 1, 1.2]))
    times, time, worse = [], 0, draw.choice([0.6, 1, 1.4, 1.8, 2.5])
    while (time := time + draw.expovariate(worse * curve.rate(time))) < now:
        times.append(time)
    classes = draw.choices(["A", "BC", "BD"], [5, 1, 3], k=len(times))
    options = {
        "criterion": draw.choice(["point", "point", "lower_bound"]),
        "accepted_end": draw.choice([None, None, None, curve.end * 1.35]),
        "baselined_at": draw.choice([None, None, now * draw.random()]),
    }
    has_plan = draw.random() < 0.9
    ours = monitor(
        programme(phases, times, now, classes),
        target,
        confidence,
        pm2_continuous(*settings, planned) if has_plan else None,
        **options,
    )
    expected = reference.judge(
        phases, times, classes, now, target, confidence, curve if has_plan else None, simulated, **options
    )
    return asdict(ours), expected


def test_the_product_agrees_with_the_reference_under_every_rule():
    outcomes = Counter()
    for seed in range(600):
        ours, expected = both_verdicts(seed)
        for name, value in expected.items():
            if isinstance(value, float):
                value = pytest.approx(value, rel=1e-7, abs=0.005 if name == "best_chance" else 1e-9)
            assert ours[name] == value, (seed, name)
        outcomes[ours["rule"], ours["verdict"]] += 1
    assert {outcome for outcome, count in outcomes.items() if count >= 3} == {
        ("no_test_time", "not_started"),
        *(("estimate", verdict) for verdict in ("met", "extend", "redesign")),
        *(("demonstration", verdict) for verdict in ("met", "extend")),
        ("no_plan", "no_plan"),
        *(("alarm", verdict) for verdict in ("behind", "extend", "redesign")),
        ("plan", "on_track"),
    }
