"""How often the bounds of the further models hold the true value, and their tests reject a true model."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
from numpy.random import Generator

from growth.methods import (
    Curve,
    Observed,
    TooLittleData,
    binomial_reliability,
    crow_amsaa_change_of_slope,
    crow_amsaa_gap,
    crow_amsaa_grouped,
    crow_discrete,
    crow_mixed,
    gompertz,
    lloyd_lipow,
    logistic,
    modified_gompertz,
    repairable_systems,
)
from growth.methods.checks import Floats

from .bounds import BETA, CONFIDENCE, END, EXPECTED, Held, inside
from .simulation import Report, power_law

SAMPLES = 1000
CURVE_SAMPLES = 500  # each is a nonlinear search
STAGES = (6, 10, 20)
TRIALS_A_STAGE = 20

# Only these are exact. The rest have no target, and are shown as approximate.
EXACT = ("Binomial",)


def binomial(random: Generator, expected: int) -> Held:
    shown = binomial_reliability(5 * expected, int(random.binomial(5 * expected, 0.2)), CONFIDENCE)
    return {
        "Binomial": inside(0.8, shown.lower, shown.upper),
        "Binomial, one-sided": inside(0.8, shown.at_least),
    }


def discrete(random: Generator, expected: int, groups: int | None = 5) -> Held:
    """One trial in five fails, on average."""
    ends = np.linspace(0, 5 * expected, (groups or 5 * expected) + 1)
    trials = np.diff(ends).astype(int)
    chances = np.diff(expected * (ends / ends[-1]) ** 0.8) / trials
    fit, truth = crow_discrete(trials, random.binomial(trials, chances)), 1 - float(chances[-1])
    name = "Discrete, five configurations" if groups else "Discrete, trial by trial"
    held = {
        name: inside(truth, *fit.bounds(CONFIDENCE)),
        f"{name}, one-sided": inside(truth, fit.at_least(CONFIDENCE)),
    }
    return held | ({f"{name}, fit accepted": not fit.fit.rejected} if fit.fit else {})


def mixed(random: Generator, expected: int) -> Held:
    ends = np.array(
        [0, expected, 2 * expected, 2 * expected + 1, 4 * expected, 5 * expected - 1, 5 * expected]
    )
    trials = np.diff(ends)
    fit = crow_mixed(ends[1:], random.binomial(trials, np.diff(expected * (ends / ends[-1]) ** 0.8) / trials))
    return {"Mixed trials": inside(1 - 0.8 / 5, *fit.bounds(CONFIDENCE))}


def grouped(random: Generator, expected: int) -> Held:
    ends = np.linspace(0, END, 6)
    fit = crow_amsaa_grouped(ends[1:], np.histogram(power_law(random, expected, BETA, END), ends)[0])
    truth = END / (expected * BETA)
    return {
        "Grouped, Crow": inside(truth, *fit.mtbf_bounds(CONFIDENCE)),
        "Grouped, likelihood": inside(truth, *fit.mtbf_bounds(CONFIDENCE, "likelihood")),
        "Grouped β, Crow": inside(BETA, *fit.beta_bounds(CONFIDENCE)),
        "Grouped β, likelihood": inside(BETA, *fit.beta_bounds(CONFIDENCE, "likelihood")),
    } | ({"Grouped, fit accepted": not fit.fit.rejected} if fit.fit else {})


def gap(random: Generator, expected: int) -> Held:
    fit = crow_amsaa_gap(power_law(random, expected, BETA, END), END, (0.4 * END, 0.6 * END)).curve
    return {
        "Gap": inside(END / (expected * BETA), *fit.mtbf_bounds(CONFIDENCE)),
        "Gap β": inside(BETA, *fit.beta_bounds(CONFIDENCE)),
    }


def change_of_slope(random: Generator, expected: int) -> Held:
    """`expected` failures on each side: a steady rate up to the break, then a power law that meets it."""
    change, whole = END * 0.5 ** (1 / BETA), power_law(random, 2 * expected, BETA, END)
    times = np.where(whole > change, whole, change * (whole / change) ** BETA)
    fit = crow_amsaa_change_of_slope(times, END, change)
    return {"Change of slope": inside(END / (2 * expected * BETA), *fit.mtbf_bounds(CONFIDENCE))}


def fielded(random: Generator, expected: int) -> Held:
    """Three systems that wear out."""
    ends, beta = np.array([0.5, 0.8, 1]) * END, 1.5
    scale = expected / float((ends**beta).sum())
    fit = repairable_systems([power_law(random, scale * end**beta, beta, end) for end in ends], ends.tolist())
    mission = math.exp(-scale * ((END + 20) ** beta - END**beta))
    held = {
        "Fielded MTBF": inside(END ** (1 - beta) / (scale * beta), *fit.curve.mtbf_bounds(CONFIDENCE)),
        "Fielded β": inside(beta, *fit.curve.beta_bounds(CONFIDENCE)),
        "Mission reliability": inside(mission, *fit.curve.mission_bounds(END, 20, CONFIDENCE)),
    }
    return held | ({"Common β accepted": not fit.common_beta.rejected} if fit.common_beta else {})


def curve(name: str, random: Generator, stages: int) -> Held:
    along = np.linspace(0, 1, stages)
    models: dict[str, tuple[Callable[[Observed], Curve], Floats]] = {
        "Gompertz": (gompertz, 0.9 * 0.5 ** (0.05**along)),
        "Modified Gompertz": (modified_gompertz, 0.3 + 0.6 * 0.01 ** (0.005**along)),
        "Logistic": (logistic, 1 / (1 + 2 * np.exp(-2.5 * along))),
        "Lloyd-Lipow, least squares": (lloyd_lipow, 0.85 - 0.4 / np.arange(1, stages + 1)),
        "Lloyd-Lipow, likelihood": (partial(lloyd_lipow, fit="mle"), 0.85 - 0.4 / np.arange(1, stages + 1)),
    }
    fit, truth = models[name]
    failures = random.binomial(TRIALS_A_STAGE, 1 - truth)
    if name == "Logistic" and not (failures % TRIALS_A_STAGE).all():
        return {}
    bounds = fit(Observed.stages([TRIALS_A_STAGE] * stages, failures)).bounds(CONFIDENCE)
    return {name: inside(float(truth[-1]), *bounds)} if bounds else {}


def coverage(draw: Callable[[], Held], count: int) -> dict[str, float]:
    """Among the records that give a result. A test that few of them allow is left out."""
    samples: list[Held] = []
    while len(samples) < count:
        with suppress(TooLittleData):
            samples += filter(None, [draw()])
    kinds = dict.fromkeys(kind for each in samples for kind in each)
    given = {kind: [each[kind] for each in samples if kind in each] for kind in kinds}
    return {kind: sum(held) / len(held) for kind, held in given.items() if len(held) >= count / 2}


def rows(
    report: Report, draw: Callable[[Generator, int], Held], seed: int, sizes: tuple[int, ...], count: int
) -> None:
    random = np.random.default_rng([5, seed])
    columns = [coverage(partial(draw, random, size), count) for size in sizes]
    least = CONFIDENCE - 3 * math.sqrt(CONFIDENCE * (1 - CONFIDENCE) / count)
    for kind in columns[-1]:
        report.row(kind, *(column.get(kind, "–") for column in columns))
        if kind.startswith(EXACT):
            report.target(min(column[kind] for column in columns) >= least, kind)


def run(report: Report) -> None:
    report.table(f"{CONFIDENCE:.0%} bounds", *(f"{expected} failures" for expected in EXPECTED))
    draws: list[Callable[[Generator, int], Held]] = [
        binomial,
        discrete,
        partial(discrete, groups=None),
        mixed,
        grouped,
        gap,
        change_of_slope,
        fielded,
    ]
    for seed, draw in enumerate(draws):
        rows(report, draw, seed, EXPECTED, SAMPLES)
    report.table(f"{CONFIDENCE:.0%} bounds", *(f"{stages} stages" for stages in STAGES))
    names = [
        "Gompertz",
        "Modified Gompertz",
        "Logistic",
        "Lloyd-Lipow, least squares",
        "Lloyd-Lipow, likelihood",
    ]
    for seed, name in enumerate(names, len(draws)):
        rows(report, partial(curve, name), seed, STAGES, CURVE_SAMPLES)


if __name__ == "__main__":
    printed = Report()
    run(printed)
    raise SystemExit(printed.exit_code())
