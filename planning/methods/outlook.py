"""What running a period on would show: the end that meets a target, and the chance of meeting it."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np
from scipy import optimize

from growth.methods.checks import Floats, Integers
from growth.methods.demonstrated import Tally

RUNS = 20_000
SEED = 195  # any would do; this one rounds the worked example's chances as they are quoted
DRAWN_ONE_BY_ONE = 20  # more further failures than this are summed by the normal approximation


def length_to_meet(
    tally: Tally,
    target_mtbf: float,
    confidence: float | None = None,
    further: int = 0,
    when: Literal["now", "end"] = "now",
    not_before: float = 0.0,
) -> float:
    """The shortest period that meets the target, with `further` failures coming now or at its very end.

    With a `confidence`, it is the one-sided lower bound that must meet it.
    """
    if when == "now":
        at_zero = tally.at_zero + (0 if tally.length else further)
        tally, further = replace(tally, failures=tally.failures + further, at_zero=at_zero), 0

    def margin(length: float) -> float:
        return tally.quiet_until(length).mtbf(confidence, further).item() - target_mtbf

    short = max(tally.length, not_before) or target_mtbf * 1e-9
    if margin(short) >= 0:
        return short
    while margin(2 * short) < 0:  # every estimate grows at least in proportion to quiet time
        short *= 2
    return float(optimize.brentq(margin, short, 2 * short, xtol=short * 1e-14))


def chance_of_meeting(
    tally: Tally, length: float, target_mtbf: float, confidence: float | None = None
) -> float:
    """The share of seeded simulated runs that meet the target when the period has lasted `length`."""
    if tally.length == 0:
        return 0.0  # failures in no time at all: the rate has no bound
    further, logs, _rates = continued(tally, length)
    return float((tally.quiet_until(length).mtbf(confidence, further, logs) >= target_mtbf).mean())


def continued(tally: Tally, length: float) -> tuple[Integers, Floats, Floats]:
    """Each run's further failures, their Σ ln(length/t), and its true failure rate at `length`.

    A run draws the process from what the failures so far say of it, and continues that.
    """
    random = np.random.default_rng(SEED)
    span = math.log(length / tally.length)
    count = tally.fitted if tally.has_curve else tally.failures
    so_far = random.gamma(count, size=RUNS)
    beta = random.gamma(count, 1 / tally.log_sum, RUNS) if tally.has_curve else np.ones(RUNS)
    # Capped where the count would overflow; such a run misses any real target either way.
    gain = np.expm1(np.minimum(beta * span, 40))
    further = random.poisson(np.minimum(so_far * gain, 1e15))
    fitting = tally.method != "constant_rate" and span > 0
    logs = _log_sums(random, further, beta, span) if fitting else np.zeros(RUNS)
    return further, logs, so_far * (gain + 1) * beta / length


def _log_sums(random: np.random.Generator, counts: Integers, beta: Floats, span: float) -> Floats:
    """Σ ln(end/t) over each run's further failures. A term is exponential with rate β, cut off at `span`."""
    reach = np.clip(beta * span, 1e-3, 300)  # flat below, and as good as uncut above
    scale = np.where(beta * span > 300, 1 / beta, span / reach)
    mean = scale * (1 - reach / np.expm1(reach))
    variance = scale**2 * (1 - (reach / (2 * np.sinh(reach / 2))) ** 2)
    sums = np.clip(random.normal(counts * mean, np.sqrt(counts * variance)), 0, counts * span)

    few = counts <= DRAWN_ONE_BY_ONE
    run = np.repeat(np.flatnonzero(few), counts[few])
    terms = -scale[run] * np.log1p(random.random(run.size) * np.expm1(-reach[run]))
    return np.where(few, np.bincount(run, terms, counts.size), sums)
