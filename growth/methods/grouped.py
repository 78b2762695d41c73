"""Crow-AMSAA where only the number of failures in each interval is known."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from . import checks
from .checks import Floats
from .chi_square import ChiSquare, chi_square
from .errors import TooLittleData, gettext_noop
from .exponential import ConstantRate, constant_rate
from .likelihood import PoissonLikelihood, aic, root_shape
from .power_law import Bounds, check_enough

GroupedBounds = Literal["crow", "likelihood"]


class OpenBounds(NamedTuple):
    lower: float | None  # None where it would not be above zero
    upper: float


@dataclass(frozen=True)
class Intervals:
    """Stretches of a test, in logs: there a steep curve neither overflows nor cancels."""

    log_ends: Floats  # ln(end/T)
    log_widths: Floats  # ln(end/start); infinite for one that starts at zero

    @classmethod
    def between(cls, starts: Floats, ends: Floats, end_time: float) -> "Intervals":
        with np.errstate(divide="ignore"):  # abs, as -0.0 would give a width of minus infinity
            return cls(np.log(ends / end_time), np.log1p((ends - starts) / np.abs(starts)))

    @classmethod
    def up_to(cls, ends: Floats) -> "Intervals":
        return cls.between(np.concatenate([[0.0], ends[:-1]]), ends, ends[-1])

    def log_shares(self, beta: float) -> Floats:
        """ln pⱼ, where pⱼ is the interval's share of the failures expected by T."""
        return beta * self.log_ends + np.log(-np.expm1(-beta * self.log_widths))

    def slopes(self, beta: float) -> Floats:
        """d ln pⱼ / dβ."""
        scaled = np.minimum(beta * self.log_widths, 700)
        return self.log_ends + scaled / np.expm1(scaled) / beta

    def shape(self, failures: Floats) -> float | None:
        """The maximum-likelihood β. There is none if all failures are in the first interval, or the last."""
        if not failures[np.isfinite(self.log_widths)].any() or not failures[self.log_ends < 0].any():
            return None
        return root_shape(lambda beta: float(failures @ self.slopes(beta)))


@dataclass(frozen=True)
class CrowGrouped:
    interval_ends: tuple[float, ...]
    counts: tuple[int, ...]
    beta: float
    lambda_: float | None  # None where a float cannot hold it
    demonstrated_mtbf: float  # instantaneous, at the end
    last_interval_mtbf: float
    expected_counts: tuple[float, ...]
    fit: ChiSquare | None  # None with too few failures for three groups
    aic: float

    @property
    def growth_rate(self) -> float:
        return 1 - self.beta

    def mtbf_bounds(self, confidence: float, method: GroupedBounds = "crow") -> Bounds | OpenBounds:
        """Two-sided and approximate. Crow's are symmetric, so with few failures they have no lower one."""
        checks.one_of(method, get_args(GroupedBounds), "method")
        side = (1 + checks.probability(confidence)) / 2
        total = sum(self.counts)
        if method == "crow":
            return _symmetric(self.demonstrated_mtbf, 1 / total + self._shape_variance(), side)
        return self._likelihood().mtbf_bounds(self.demonstrated_mtbf, math.log, confidence)

    def beta_bounds(self, confidence: float, method: GroupedBounds = "crow") -> Bounds | OpenBounds:
        """Two-sided and approximate."""
        checks.one_of(method, get_args(GroupedBounds), "method")
        side = (1 + checks.probability(confidence)) / 2
        if method == "crow":
            return _symmetric(self.beta, self._shape_variance(), side)
        return self._likelihood().beta_bounds(confidence)

    def _likelihood(self) -> PoissonLikelihood:
        intervals, counts = Intervals.up_to(np.array(self.interval_ends)), np.array(self.counts, dtype=float)
        return PoissonLikelihood(
            sum(self.counts), self.beta, lambda beta: float(counts @ intervals.log_shares(beta))
        )

    def _shape_variance(self) -> float:
        """The variance of ln β, 1/(AN)."""
        slopes = Intervals.up_to(np.array(self.interval_ends)).slopes(self.beta)
        return 1 / max(float(np.array(self.expected_counts) @ (self.beta * slopes) ** 2), 1e-100)


@dataclass(frozen=True)
class CrowMixed:
    curve: CrowGrouped  # with trials as its time
    reliability: float  # at the last trial

    def bounds(self, confidence: float) -> Bounds:
        """Two-sided, by likelihood ratio. The counts are taken as Poisson, which widens them."""
        lower, upper = (
            max(0.0, 1 - 1 / (mtbf or 1)) for mtbf in self.curve.mtbf_bounds(confidence, "likelihood")
        )
        return Bounds(lower, upper)


def crow_amsaa_grouped(interval_ends: ArrayLike, failures: ArrayLike) -> CrowGrouped:
    """Fit the failures counted in successive intervals, the first of which starts at zero.

    >>> round(crow_amsaa_grouped([20, 40, 60, 80, 100], [13, 16, 5, 8, 7]).beta, 3)
    0.753
    """
    ends, counts = checks.rising(interval_ends, "interval_ends"), checks.counts(failures, "failures")
    checks.paired(ends, counts, ("interval_ends", "failures"))
    check_groups(counts)
    intervals, total, end = Intervals.up_to(ends), float(counts.sum()), float(ends[-1])
    beta = intervals.shape(counts)
    if beta is None:
        raise TooLittleData(gettext_noop("The failures are too close to one end of the test for a curve."))
    log_expected = math.log(total) + intervals.log_shares(beta)
    expected = np.exp(log_expected)
    return CrowGrouped(
        interval_ends=tuple(ends.tolist()),
        counts=tuple(map(int, counts)),
        beta=beta,
        lambda_=checks.exp_or_none(math.log(total) - beta * math.log(end)),
        demonstrated_mtbf=end / (total * beta),
        last_interval_mtbf=float((end - ends[-2]) / expected[-1]),
        expected_counts=tuple(expected.tolist()),
        fit=chi_square(counts, expected),
        aic=aic(float(counts @ log_expected - total - special.gammaln(counts + 1).sum()), 2),
    )


def crow_mixed(cumulative_trials: ArrayLike, failures: ArrayLike) -> CrowMixed:
    """One-shot trials, some in groups and some single, fitted as grouped counts: R = 1 - λβT^(β-1)."""
    ends = checks.rising(checks.counts(cumulative_trials, "cumulative_trials", 1), "cumulative_trials")
    counts = checks.counts(failures, "failures")
    checks.paired(ends, counts, ("cumulative_trials", "failures"))
    checks.trials_and_failures(np.diff(ends, prepend=0.0), counts)
    curve = crow_amsaa_grouped(ends, counts)
    if curve.demonstrated_mtbf <= 1:
        raise TooLittleData(
            gettext_noop("The curve ends at a failure a trial or more, so it gives no reliability.")
        )
    return CrowMixed(curve, 1 - 1 / curve.demonstrated_mtbf)


def phase_averages(phase_ends: ArrayLike, failures: ArrayLike, confidence: float = 0.8) -> list[ConstantRate]:
    """Each phase's own time ÷ failures, with chi-squared bounds."""
    ends, counts = checks.rising(phase_ends, "phase_ends"), checks.counts(failures, "failures")
    checks.paired(ends, counts, ("phase_ends", "failures"))
    lengths = np.diff(ends, prepend=0.0).tolist()
    return [
        constant_rate(int(count), length, confidence) for count, length in zip(counts, lengths, strict=True)
    ]


def check_groups(failures: Floats) -> None:
    """Refuse counts that determine no power law."""
    total = failures.sum()
    check_enough(total)
    if failures.size < 2:
        raise TooLittleData(gettext_noop("A growth curve needs at least two groups."))
    if failures[0] == total:
        raise TooLittleData(gettext_noop("Every failure is in the first group, so no curve fits."))
    if failures[-1] == total:
        raise TooLittleData(gettext_noop("Every failure is in the last group, so no curve fits."))


def _symmetric(value: float, relative_variance: float, side: float) -> OpenBounds:
    margin = float(special.ndtri(side)) * math.sqrt(relative_variance)
    return OpenBounds(value * (1 - margin) if margin < 1 else None, value * (1 + margin))
