"""What running a period on would show: the end that meets a target, and the chance of meeting it."""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from growth.methods.checks import Floats, Integers
from growth.methods.demonstrated import Tally
from growth.methods.laws import When

RUNS = 20_000
SEED = 195  # any would do; this one rounds the worked example's chances as they are quoted
DRAWN_ONE_BY_ONE = 20  # more further failures than this are summed by the normal approximation
MOST_TRIALS = 1e15  # beyond which a float cannot count them


def length_to_meet(
    tally: Tally,
    target_mtbf: float,
    confidence: float | None = None,
    further: int = 0,
    when: When = "now",
    not_before: float = 0.0,
) -> float:
    """The shortest period that meets the target, with `further` failures coming now or at its very end.

    With a `confidence`, it is the one-sided lower bound that must meet it.
    """

    @cache
    def margin(length: float) -> float:
        ahead = tally.with_further(further, when, tally.law.at_least(length))
        return ahead.mtbf(confidence).item() - target_mtbf * (1 - 1e-12 * tally.law.step)

    short = tally.law.at_least(max(tally.length + further * tally.law.step, not_before)) or target_mtbf * 1e-9
    if margin(short) >= 0:
        return short
    while margin(2 * short) < 0:  # every estimate grows at least in proportion to quiet time
        short *= 2
        if tally.law.step and short > MOST_TRIALS:
            return short
    if not tally.law.step:
        return float(optimize.brentq(margin, short, 2 * short, xtol=short * 1e-14))
    near = optimize.brentq(lambda length: margin(float(round(length))), short, 2 * short, xtol=0.5)
    trials, stride = max(short, round(near) - 1.0), 1
    while margin(trials) < 0:
        trials, stride = trials + stride, stride * (1 if trials < near + 3 else 2)
    return trials


def chance_of_meeting(
    tally: Tally, length: float, target_mtbf: float, confidence: float | None = None
) -> float:
    """The share of seeded simulated runs that meet the target when the period has lasted `length`."""
    if tally.length == 0:
        return 0.0  # failures in no time at all: the rate has no bound
    further, logs, _rates = continued(tally, length)
    judged = tally.quiet_until(length).mtbf(confidence, further, logs)
    return float((judged >= target_mtbf * (1 - 1e-12)).mean())


def continued(tally: Tally, length: float) -> tuple[Integers, Floats, Floats]:
    """Each run's further failures, their Σ ln(length/t), and its true failure rate at `length`.

    A run draws the process from what the failures so far say of it, and continues that.
    """
    random = np.random.default_rng(SEED)
    span = math.log(length / tally.length)
    so_far, beta = tally.draws(random, RUNS)
    # Capped where the count would overflow; such a run misses any real target either way.
    gain, law = np.expm1(np.minimum(beta * span, 40)), tally.law
    further, logs = law.draw_failures(random, so_far * gain, length - tally.length), np.zeros(RUNS)
    if tally.wants_curve and span > 0:
        logs = _log_sums(random, further, beta, span, law.narrowing(further, length - tally.length))
    return further, logs, np.minimum(so_far * (gain + 1) * beta / length, law.highest_rate)


def _log_sums(
    random: np.random.Generator, counts: Integers, beta: Floats, span: float, narrowing: ArrayLike = 1.0
) -> Floats:
    """Σ ln(end/t) over each run's further failures. A term is exponential with rate β, cut off at `span`."""
    reach = np.clip(beta * span, 1e-3, 300)  # flat below, and as good as uncut above
    scale = np.where(beta * span > 300, 1 / beta, span / reach)
    mean = scale * (1 - reach / np.expm1(reach))
    variance = scale**2 * (1 - (reach / (2 * np.sinh(reach / 2))) ** 2)
    sums = np.clip(random.normal(counts * mean, np.sqrt(counts * variance)), 0, counts * span)

    few = counts <= DRAWN_ONE_BY_ONE
    run = np.repeat(np.flatnonzero(few), counts[few])
    terms = -scale[run] * np.log1p(random.random(run.size) * np.expm1(-reach[run]))
    sums = np.where(few, np.bincount(run, terms, counts.size), sums)
    return np.asarray(sums + (1 - np.asarray(narrowing)) * (counts * mean - sums))
