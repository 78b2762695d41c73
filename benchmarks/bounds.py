"""How often each kind of confidence bound holds the true value."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

from growth.methods import Phase, Programme, constant_rate, crow_amsaa
from growth.methods.demonstrated import Tally, demonstrated, tally
from growth.methods.fix_check import fix_check

from .simulation import Report, counted, discrete_power_law, failing, power_law, trials_as_at, with_modes

SAMPLES = 4000
CONFIDENCE = 0.9
EXPECTED = (5, 20, 100)
BETA = 0.6
END = 1000.0
WINDOWS = 5

Held = dict[str, bool]  # by kind of bound; empty where the product would show none

# These have no target: they are known to fall short, and are to be shown as approximate.
APPROXIMATE = ("Fisher", "rare mode", "grouped counts", "Likelihood ratio")


def inside(truth: float, lower: float | None, upper: float | None = None) -> bool:
    return (lower is None or lower <= truth) and (upper is None or truth <= upper)


def time_terminated(random: Generator, expected: int) -> Held:
    times, truth = power_law(random, expected, BETA, END), END / (expected * BETA)
    shown = demonstrated(Tally.of("crow_amsaa", times, END), CONFIDENCE)
    if shown.no_curve:
        return {}
    fit = crow_amsaa(times, END)
    return {
        "Crow, time-terminated": inside(truth, shown.lower, shown.upper),
        "Crow, time-terminated, one-sided": inside(truth, shown.at_least),
        "Fisher, time-terminated": inside(truth, *fit.mtbf_bounds(CONFIDENCE, "fisher")),
        "β, time-terminated": inside(BETA, *fit.beta_bounds(CONFIDENCE)),
    }


def failure_terminated(random: Generator, count: int) -> Held:
    fit = crow_amsaa(random.exponential(size=count).cumsum() ** (1 / BETA))
    truth = fit.end_time ** (1 - BETA) / BETA
    return {
        "Crow, failure-terminated": inside(truth, *fit.mtbf_bounds(CONFIDENCE)),
        "Fisher, failure-terminated": inside(truth, *fit.mtbf_bounds(CONFIDENCE, "fisher")),
        "β, failure-terminated": inside(BETA, *fit.beta_bounds(CONFIDENCE)),
    }


def chi_squared(random: Generator, expected: int) -> Held:
    shown, truth = constant_rate(int(random.poisson(expected)), END, CONFIDENCE), END / expected
    return {
        "Chi-squared": inside(truth, shown.lower, shown.upper),
        "Chi-squared, one-sided": inside(truth, shown.at_least),
    }


def extended(random: Generator, expected: int) -> Held:
    """Fixes go in mode by mode, so the failures follow a power law only roughly."""
    record, rates = with_modes(random, expected, 0.45, Phase(END, "test-fix-find-test"))
    shown, truth = demonstrated(tally(record.current_period()), CONFIDENCE), 1 / float(rates.sum())
    if shown.method != "crow_extended":
        return {}
    return {
        "Crow, beside Crow Extended": inside(truth, shown.lower, shown.upper),
        "Crow, beside Crow Extended, one-sided": inside(truth, shown.at_least),
    }


def fixed(random: Generator, expected: int) -> Held:
    without, after = random.poisson([expected, 0.3 * expected]).tolist()
    check = fix_check(without, END, after, END, CONFIDENCE)
    if check.effectiveness is None:
        return {}
    return {
        "Fix check, at least": inside(0.7, check.at_least),
        "Fix check, at most": inside(0.7, None, check.at_most),
    }


def rare(random: Generator, expected: int) -> Held:
    """A useless fix for a mode that was unlucky to be seen, watched for ten times as long afterwards."""
    without, after = random.poisson([expected / 50, expected / 5]).tolist()
    check = fix_check(without, END, after, 10 * END, CONFIDENCE)
    return {} if check.at_least is None else {"Fix check, at least, rare mode": inside(0, check.at_least)}


def grouped(random: Generator, expected: int) -> Held:
    record = counted([Phase(END, "test-fix-test")], power_law(random, expected, BETA, END), WINDOWS)
    return held("Crow, on grouped counts", record, END / (expected * BETA))


def discrete(random: Generator, expected: int) -> Held:
    trials = 10 * expected
    chances = discrete_power_law(expected, 0.7, trials)
    record = trials_as_at(trials, [Phase(trials, "test-fix-test")], failing(random, chances))
    return held("Likelihood ratio, in trials", record, 1 / chances[-1])


def binomial(random: Generator, expected: int) -> Held:
    trials = 5 * expected
    return held(
        "Clopper-Pearson", trials_as_at(trials, [Phase(trials)], failing(random, np.full(trials, 0.2))), 5
    )


def held(kind: str, record: Programme, truth: float) -> Held:
    shown = demonstrated(tally(record.current_period()), CONFIDENCE)
    if shown.no_curve:
        return {}
    return {
        kind: inside(truth, shown.lower, shown.upper),
        f"{kind}, one-sided": inside(truth, shown.at_least),
    }


def fixed_in_trials(random: Generator, expected: int) -> Held:
    trials = 3 * expected
    without, after = random.binomial(trials, [1 / 3, 0.1]).tolist()
    check = fix_check(without, trials, after, trials, CONFIDENCE)
    if check.effectiveness is None:
        return {}
    return {
        "Fix check in trials, at least": inside(0.7, check.at_least),
        "Fix check in trials, at most": inside(0.7, None, check.at_most),
    }


def coverage(draw: Callable[[], Held]) -> dict[str, float]:
    samples: list[Held] = []
    while len(samples) < SAMPLES:
        if sample := draw():
            samples.append(sample)
    return {kind: sum(each[kind] for each in samples) / SAMPLES for kind in samples[0]}


def run(report: Report) -> None:
    report.table(f"{CONFIDENCE:.0%} bounds", *(f"{expected} failures" for expected in EXPECTED))
    least = CONFIDENCE - 3 * math.sqrt(CONFIDENCE * (1 - CONFIDENCE) / SAMPLES)
    exact_times = [time_terminated, failure_terminated, chi_squared, extended, fixed, rare]
    for seed, draw in enumerate([*exact_times, grouped, discrete, binomial, fixed_in_trials]):
        random = np.random.default_rng([4, seed])
        columns = [coverage(partial(draw, random, expected)) for expected in EXPECTED]
        for kind in columns[0]:
            shares = [column[kind] for column in columns]
            report.row(kind, *shares)
            if not any(word in kind for word in APPROXIMATE):
                report.target(min(shares) >= least, kind)
