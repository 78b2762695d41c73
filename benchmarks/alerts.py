"""How often the alarm is false, how soon it is right, and how often advice is taken back."""

import math

import numpy as np

from growth.methods import crow_amsaa
from growth.methods.checks import Floats
from planning.methods import Monitor, Pm2Plan, monitor

from .simulation import RADAR, Report, as_at, counted, following, four_phases

PROGRAMMES = 4000
FOLLOWED = 300  # of those, recomputed all along the test
COUNTED = 1000  # programmes known only by their counts
READINGS = 20
CONFIDENCE = 0.8
MOST_FALSE_ALARMS = 0.06
FEWEST_CAUGHT = 0.8


def judged(plan: Pm2Plan, target: float, times: Floats, now: float) -> Monitor:
    return monitor(as_at(now, plan.phases, times), target, CONFIDENCE, plan)


def alarm_time(plan: Pm2Plan, times: Floats) -> float:
    # The alarm does not depend on the target, and one this low spares the simulated chance.
    return judged(plan, 1, times, plan.ends[-1]).shortfall_at or math.inf


def verdicts(plan: Pm2Plan, target: float, times: Floats) -> list[str]:
    """The verdict at every failure and reading, from the first moment at which it could be a shortfall."""
    first = min(alarm_time(plan, times), [0.0, *plan.ends][-2])
    moments = np.union1d(times, np.linspace(0, plan.ends[-1], READINGS + 1))
    return [judged(plan, target, times, now).verdict for now in moments[moments >= first].tolist()]


def false_alarms(report: Report) -> None:
    report.table(
        "Failures expected",
        "True MTBF",
        "Alarm",
        "Any alert",
        "`redesign`",
        "Of those, withdrawn",
        "Ends `met`",
    )
    cases = [
        (RADAR, 300, 1.0),
        (four_phases(), 150, 1.0),
        (four_phases(10), 150, 1.0),
        (four_phases(), 150, 0.6),
    ]
    for seed, (plan, target, share) in enumerate(cases):
        random, expected = np.random.default_rng([1, seed]), float(plan.expected_failures(plan.ends[-1]))
        programmes = [following(random, plan, share) for _ in range(PROGRAMMES)]
        alarms = float(np.mean([alarm_time(plan, times) < math.inf for times in programmes]))
        histories = [verdicts(plan, target, times) for times in programmes[:FOLLOWED]]
        advised = [each[each.index("redesign") :] for each in histories if "redesign" in each]
        withdrawn = sum(set(each) != {"redesign"} for each in advised)
        report.row(
            f"{expected:.3g}",
            "On plan" if share == 1 else f"{share:.0%} of plan",
            alarms,
            sum(bool({"behind", "extend", "redesign"} & set(each)) for each in histories) / FOLLOWED,
            len(advised) / FOLLOWED,
            f"{withdrawn} of {len(advised)}",
            sum(each[-1] == "met" for each in histories) / FOLLOWED,
        )
        if share == 1:
            report.target(alarms <= MOST_FALSE_ALARMS, f"false alarms with {expected:.0f} failures expected")


def first_dips(plan: Pm2Plan, times: Floats) -> tuple[float, float]:
    """When the whole test's Crow-AMSAA estimate, and its upper bound, first fall below the planned step."""
    steps, estimate = np.array(plan.steps)[np.searchsorted(plan.ends, times)], math.inf
    for count in range(3, times.size + 1):
        now, step = float(times[count - 1]), steps[count - 1]
        fit = crow_amsaa(times[:count], now)
        if fit.demonstrated_mtbf < step:
            estimate = min(estimate, now)
            if fit.mtbf_bounds(0.8).upper < step:  # 90% on this one side
                return estimate, now
    return estimate, math.inf


def detection(report: Report) -> None:
    plan, random = four_phases(), np.random.default_rng([2, 0])
    end, columns = plan.ends[-1], []
    for share in (1.0, 0.6):
        programmes = (following(random, plan, share) for _ in range(PROGRAMMES))
        fired = np.array([(alarm_time(plan, times), *first_dips(plan, times)) for times in programmes])
        columns += [(fired <= by).mean(axis=0).tolist() for by in (end / 2, end)]
    report.table("Rule", "On plan, by half-time", "By the end", "At 60%, by half-time", "By the end")
    rules = ("Shortfall alarm", "Estimate below plan", "Its 90% upper bound below plan")
    for rule, *shares in zip(rules, *columns, strict=True):
        report.row(rule, *shares)
    report.target(columns[2][0] >= FEWEST_CAUGHT, "a programme at 60% of plan caught by half-time")


def grouped(report: Report) -> None:
    report.table("Failures expected", "Counts", "Alarm on plan", "Alarm at 60% of plan")
    for seed, (plan, windows) in enumerate([(four_phases(), 8), (four_phases(), 40), (four_phases(10), 8)]):
        random, shares = np.random.default_rng([7, seed]), []
        for share in (1.0, 0.6):
            records = (counted(plan.phases, following(random, plan, share), windows) for _ in range(COUNTED))
            alarms = sum(monitor(each, 1, CONFIDENCE, plan).shortfall_at is not None for each in records)
            shares.append(alarms / COUNTED)
        report.row(f"{plan.expected_failures(plan.ends[-1]):.3g}", str(windows), *shares)
        report.target(shares[0] <= MOST_FALSE_ALARMS, f"false alarms with {windows} counts")


def run(report: Report) -> None:
    false_alarms(report)
    detection(report)
    grouped(report)
