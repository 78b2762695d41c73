"""Discrete Crow-AMSAA for many records at once, all over the same groups of trials.

A verdict needs hundreds of fits. `crow_discrete` climbs the same likelihood for one record, by a slower
and plainer search, and the tests hold this one against it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .checks import Floats
from .grouped import Intervals
from .likelihood import ALMOST_ONE, binomial_height

FARTHEST = 40.0  # of ln β, and of the log odds of failure
TINY = 1e-300


@dataclass(frozen=True)
class Curves:
    """The best curve of each record."""

    log_beta: Floats
    chance: Floats  # of failure, in the last group
    height: Floats  # the log-likelihood
    exists: NDArray[np.bool_]


class Records:
    def __init__(self, ends: Floats, failed: Floats) -> None:
        """`ends` are the groups' cumulative trials, and each row of `failed` is one record's failures."""
        trials = np.diff(ends, prepend=0.0)
        self.intervals, self.log_trials = Intervals.up_to(ends), np.log(trials)
        self.failed = np.minimum(failed, trials)
        self.passed, self.total = trials - self.failed, self.failed.sum(axis=1)

    def log_chances(self, log_beta: Floats) -> tuple[Floats, Floats]:
        """Each group's log chance of failure if one failure is expected in all, and its slope in ln β."""
        beta = np.exp(log_beta)[:, None]
        reach, rise = np.minimum(beta * self.intervals.log_widths, 700), beta * self.intervals.log_ends
        share = -np.expm1(-reach)
        return rise + np.log(share) - self.log_trials, rise + reach * (1 - share) / share

    def height(self, log_chances: Floats) -> Floats:
        return binomial_height(self.failed, self.passed, log_chances)

    def best(self) -> Curves:
        spread = (self.failed[:, 1:].sum(axis=1) > 0) & (self.failed[:, :-1].sum(axis=1) > 0)
        spread &= self.passed.sum(axis=1) > 0

        def score(log_beta: Floats) -> Floats:
            return np.where(spread, self._score(*self._scaled(log_beta)), 0)

        # The estimate for exact times is near, with each failure in the middle of its group.
        middles = self.intervals.log_ends + np.log((1 + np.exp(-self.intervals.log_widths)) / 2)
        log_beta = _root(score, np.log(self.total / -(self.failed @ middles)), 1e-9)
        logs = self._scaled(log_beta)[0]
        certain = (logs[:, -1] > -1e-7) & (self.passed[:, -1] == 0)
        return Curves(log_beta, np.exp(logs[:, -1]), self.height(logs), spread & ~certain)

    def bound(self, best: Curves, above: Floats | float) -> Floats:
        """The likelihood-ratio bound that lies above the last group's true chance with chance `above`."""
        z, log_beta = special.ndtri(above), best.log_beta
        estimate = special.logit(np.clip(best.chance, TINY, ALMOST_ONE))

        def shortfall(log_odds: Floats) -> Floats:
            nonlocal log_beta
            last = special.log_expit(log_odds)[:, None]

            def through(log_beta: Floats) -> tuple[Floats, Floats]:
                logs, slopes = self.log_chances(log_beta)
                return logs + (last - logs[:, -1:]), slopes - slopes[:, -1:]

            def score(log_beta: Floats) -> Floats:
                logs, slopes = through(log_beta)
                # β may fall only until the first group is certain to fail.
                return np.where(best.exists, np.maximum(self._score(logs, slopes), np.arcsinh(logs[:, 0])), 0)

            log_beta = _root(score, log_beta, 1e-7)
            fall = np.maximum(best.height - self.height(through(log_beta)[0]), 0)
            return np.where(best.exists, z - np.sign(log_odds - estimate) * np.sqrt(2 * fall), 0)

        guess = estimate + z * np.sqrt(2 / self.total)
        return np.asarray(special.expit(_root(shortfall, guess, 1e-6)))

    def _score(self, log_chances: Floats, slopes: Floats) -> Floats:
        """The slope of the log-likelihood, squeezed so that a secant can follow it near a certain failure."""
        chances = np.minimum(np.exp(np.minimum(log_chances, 0)), ALMOST_ONE)
        slope = ((self.failed - self.passed * chances / (1 - chances)) * slopes).sum(axis=1)
        return np.asarray(np.arcsinh(slope / self.total))

    def _scaled(self, log_beta: Floats) -> tuple[Floats, Floats]:
        """The log chances at each shape's best scale that keeps them within 1, and their slopes."""
        logs, slopes = self.log_chances(log_beta)
        top = np.arange(log_beta.size), logs.argmax(axis=1)
        logs, slopes = logs - logs[top][:, None], slopes - slopes[top][:, None]
        weights = np.exp(logs)
        weighted = self.passed * weights
        # Solve Σ passed·w/(r - w) = failures. Its reciprocal is concave, so Newton's steps rise to the root.
        divisor = np.maximum(weighted.sum(axis=1) / self.total, 1 + 1e-12)
        for _ in range(50):
            gaps = divisor[:, None] - weights
            terms = weighted / gaps
            odds = terms.sum(axis=1)
            step = np.maximum((odds / self.total - 1) * odds / ((terms / gaps).sum(axis=1) + TINY), 0)
            divisor = divisor + step
            if (step <= 1e-7 * (divisor - 1) + 1e-15).all():
                break
        return logs - np.log(divisor)[:, None], slopes


def _root(falling: Callable[[Floats], Floats], guess: Floats, tolerance: float) -> Floats:
    """Where each of many falling functions passes zero: secants, kept within a bracket.

    SciPy's elementwise solver spends longer on each step than these functions take.
    """
    low, high = np.full(guess.shape, -FARTHEST), np.full(guess.shape, FARTHEST)
    before = np.clip(guess, 1 - FARTHEST, FARTHEST - 1)
    value_before = falling(before)
    at, done = before + 0.05 * np.sign(value_before), value_before == 0
    low, high = np.where(value_before > 0, before, low), np.where(value_before < 0, before, high)
    for turn in range(1, 200):
        value = falling(at)
        low, high = np.where(value > 0, at, low), np.where(value < 0, at, high)
        change = value_before - value
        step = value * (at - before) / np.where(change == 0, np.nan, change)
        done = done | (value == 0) | (np.abs(step) < tolerance) | (high - low < tolerance)
        if done.all():
            break
        trusted = (low < at + step) & (at + step < high) & (turn < 12 or turn % 3 > 0)
        step = np.clip(np.where(trusted, step, (low + high) / 2 - at), -turn, turn)
        before, value_before, at = at, value, np.where(done, at, at + step)
    return at
