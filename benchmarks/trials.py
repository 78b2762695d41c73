"""The shortfall alarm for one-shot systems: how often it is false, and how often it catches a shortfall."""

import math

import numpy as np
from numpy.random import Generator

from growth.methods import Phase
from planning.methods import monitor
from planning.methods.alarm import SHORTFALL, alarm_power
from planning.methods.plans import TrialsPlan, trials_plan

from .alerts import CONFIDENCE, MOST_FALSE_ALARMS
from .simulation import Report, fired, trials_as_at

PROGRAMMES = 2000
RANDOM_PLANS = 300

# Initial and goal reliability, phases, trials in each, and trials in each logged entry.
CASES = [
    (0.64, 0.8, 1, 15, 1),
    (0.64, 0.8, 1, 60, 1),
    (0.64, 0.8, 1, 150, 1),
    (0.64, 0.8, 4, 100, 1),
    (0.64, 0.8, 4, 100, 25),
    (0.3, 0.55, 1, 30, 1),
    (0.9, 0.95, 3, 20, 1),
    (0.9, 0.95, 4, 100, 1),
    (0.98, 0.99, 4, 100, 1),
]


def phases_of(count: int, trials: int) -> list[Phase]:
    if count == 1:
        return [Phase(trials, "test-fix-test")]
    return [Phase(trials, cap=number < count - 1) for number in range(count)]


def alarmed(random: Generator, plan: TrialsPlan, share: float, entry: int) -> bool:
    # With no CAP to end it, the phases are one period, which the alarm does not mind; as test-find-test
    # and with a target this low, it needs no curve and no simulated chance.
    phases = [Phase(phase.length) for phase in plan.phases]
    record = trials_as_at(plan.ends[-1], phases, fired(random, plan, share), entry)
    return monitor(record, 1.0001, CONFIDENCE, plan, extension_limit=0).shortfall_at is not None


def random_plan(random: Generator) -> TrialsPlan:
    initial, fef, count = random.uniform(0.1, 0.97), random.uniform(0.55, 0.95), int(random.integers(1, 5))
    goal = initial + (initial ** (1 - 0.95 * fef) - initial) * random.uniform(0.3, 0.95)
    trials = math.ceil(15 * (500 / 15) ** random.random() / count)
    return trials_plan(initial, goal, 0.95, fef, phases_of(count, trials))


def run(report: Report) -> None:
    report.table(
        "Reliability", "Trials", "Failures expected", "Alarm on plan", "Alarm in a shortfall", "Power stated"
    )
    for seed, (initial, goal, count, trials, entry) in enumerate(CASES):
        random = np.random.default_rng([5, seed])
        plan = trials_plan(initial, goal, 0.95, 0.7, phases_of(count, trials))
        false, caught = (
            sum(alarmed(random, plan, share, entry) for _ in range(PROGRAMMES)) / PROGRAMMES
            for share in (1, SHORTFALL)
        )
        size = (f"{count} × " if count > 1 else "") + str(trials) + (f", logged by {entry}s" * (entry > 1))
        expected = f"{plan.expected_failures(plan.ends[-1]):.3g}"
        report.row(f"{initial} to {goal}", size, expected, false, caught, alarm_power(plan))
        report.target(false <= MOST_FALSE_ALARMS, f"false alarms in {size} trials from {initial}")

    random = np.random.default_rng([6, 0])
    rates = [alarm_power(random_plan(random), 1.0) for _ in range(RANDOM_PLANS)]
    report.table("Random plans", "Alarm on plan, mean", "Highest")
    report.row(str(RANDOM_PLANS), float(np.mean(rates)), max(rates))
    report.target(max(rates) <= MOST_FALSE_ALARMS, "false alarms on random one-shot plans")
