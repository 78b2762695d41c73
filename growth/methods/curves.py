"""Curves through observed reliability: Gompertz, modified Gompertz, Lloyd-Lipow and logistic."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from . import checks
from .checks import Floats
from .errors import InvalidInput, TooLittleData, gettext_noop
from .observed import Observed
from .power_law import Bounds

CurveFit = Literal["least_squares", "mle"]

# ln(-ln b), and ln(-ln c) with the record's length as the unit of time. Past these a float holds no more.
_LOWEST, _HIGHEST = (-14.0, -10.0), (6.5, 9.5)


@dataclass(frozen=True)
class Curve:
    """Every reliability that it gives is held from 0 to 1."""

    observed: Observed
    parameters: Mapping[str, float | None]  # None where a float cannot hold one
    times: tuple[float, ...]  # of the points, on the model's own scale
    formula: Callable[[Floats], Floats] = field(repr=False, compare=False)
    last_error: float  # the standard error of the last fitted value
    freedom: float  # of that error

    def at(self, times: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return np.clip(self.formula(np.asarray(times, dtype=np.float64)), 0, 1)

    @property
    def fitted(self) -> tuple[float, ...]:
        return tuple(self.at(self.times).tolist())

    @property
    def last(self) -> float:
        return float(self.at(self.times[-1]))

    @property
    def limit(self) -> float:
        return float(self.at(1e300))

    @property
    def rms_error(self) -> float:
        return math.sqrt(np.mean((np.array(self.observed.reliability) - self.fitted) ** 2))

    @property
    def r_squared(self) -> float | None:
        """On the scale of reliability for every model, so that they can be compared."""
        spread = float(np.var(self.observed.reliability))
        return 1 - self.rms_error**2 / spread if spread > 1e-24 else None

    def bounds(self, confidence: float) -> Bounds | None:
        """Two-sided and approximate, on the last fitted value. Cumulative points give none."""
        side, last = (1 + checks.probability(confidence)) / 2, self.last
        if self.observed.cumulative or not 1e-9 < last < 1 - 1e-9:
            return None
        reach = special.stdtrit(self.freedom, side) * self.last_error / (last * (1 - last))
        return Bounds(*(float(special.expit(special.logit(last) + each)) for each in (-reach, reach)))

    def time_to(self, target_reliability: float) -> float | None:
        """When the curve rises to a reliability; None if it never does, as a falling one never does."""
        target = checks.share(target_reliability, "target_reliability")
        start, span = self.times[0], self.times[-1] - self.times[0]
        if self.last < self.at(start) - 1e-9:
            return None
        if self.at(start) >= target:
            return start
        if self.limit <= target or self.at(start + span * math.exp(100)) <= target:
            return None
        if self.at(start + span * math.exp(-100)) >= target:
            return start
        found = optimize.brentq(
            lambda z: float(self.at(start + span * math.exp(z))) - target, -100, 100, maxiter=500
        )
        return start + span * math.exp(found)


def gompertz(observed: Observed) -> Curve:
    """R = a·b^(c^T) by least squares, with a, b and c from 0 to 1 and T counted from the first point."""
    return _gompertz(observed, shifted=False)


def modified_gompertz(observed: Observed) -> Curve:
    """R = d + a·b^(c^T), which can follow an S-shaped start. As published, a + d may pass 1."""
    return _gompertz(observed, shifted=True)


def logistic(observed: Observed) -> Curve:
    """R = 1/(1 + b·exp(-kT)), by regressing ln(1/R - 1) on T, which is counted from the first point."""
    times, values = _points(observed, 2)
    for wrong in np.flatnonzero((values <= 0) | (values >= 1))[:1]:
        template = gettext_noop(
            "The logistic curve cannot use a reliability of 0 or 1, as at point %(number)d."
        )
        raise InvalidInput(template, number=wrong + 1)
    start, span = times[0], times[-1] - times[0]
    design, odds = np.column_stack([np.ones(times.size), (times - start) / span]), special.logit(values)
    first, rise = np.linalg.lstsq(design, odds)[0].tolist()
    rise = 0.0 if np.ptp(odds) == 0 else rise
    last = float(special.expit(first + rise))
    return Curve(
        observed,
        {
            "b": checks.exp_or_none(-first),
            "k": rise / span,
            "inflection": start - first * span / rise if rise else None,
        },
        observed.times,
        lambda at: special.expit(first + rise / span * (at - start)),
        _last_error(design, odds - design @ (first, rise)) * last * (1 - last),
        times.size - 2,
    )


def lloyd_lipow(observed: Observed, fit: CurveFit = "least_squares") -> Curve:
    """R = limit - α/k at stage k, counted from 1. Its first value and its limit are held from 0 to 1."""
    checks.one_of(fit, get_args(CurveFit), "fit")
    values = _points(observed, 2)[1]
    stages = np.arange(1.0, values.size + 1)
    design = np.column_stack([1 / stages, 1 - 1 / stages])
    if fit == "least_squares":
        first, limit = optimize.lsq_linear(design, values, (0, 1), method="bvls").x.tolist()
        error, freedom = _last_error(design, values - design @ (first, limit)), values.size - 2.0
    elif observed.trials is None:
        template = gettext_noop("Maximum likelihood needs the trials and failures of each stage.")
        raise InvalidInput(template, argument="fit")
    else:
        trials = np.array(observed.trials)
        first, limit = _most_likely(design, values, trials)
        chances = np.clip(design @ (first, limit), 1e-9, 1 - 1e-9)
        weights = np.sqrt(trials / (chances * (1 - chances)))
        error = float(np.linalg.norm(design[-1] @ np.linalg.pinv(design * weights[:, None])))
        freedom = math.inf
    alpha = limit - first
    return Curve(
        observed,
        {"alpha": alpha},
        tuple(stages.tolist()),
        lambda at: limit - alpha / np.maximum(at, 1),
        error,
        freedom,
    )


def _gompertz(observed: Observed, shifted: bool) -> Curve:
    times, values = _points(observed, 3 + shifted)
    start, span = times[0], times[-1] - times[0]
    scaled = (times - start) / span

    def rise(log_b: float, log_c: float, at: Floats = scaled) -> Floats:
        return np.exp(-np.exp(log_b - math.exp(log_c) * at))

    def misses(x: Floats) -> Floats:
        return np.asarray(x[2] * rise(x[0], x[1]) + x[3:].sum() - values)

    def slopes(x: Floats) -> Floats:
        shape = rise(x[0], x[1])
        by_b = -x[2] * shape * np.exp(x[0] - math.exp(x[1]) * scaled)
        return np.column_stack([by_b, -by_b * math.exp(x[1]) * scaled, shape, np.ones(shape.size)][: x.size])

    def guess(log_b: float, log_c: float) -> Floats:
        design = np.column_stack([rise(log_b, log_c), np.ones(scaled.size)][: 1 + shifted])
        return np.array([log_b, log_c, *np.clip(np.linalg.lstsq(design, values)[0], 1e-6, 1 - 1e-6)])

    # The surface has several valleys, so start from the best guess at each of several speeds.
    starts = [
        min(
            (guess(log_b, log_c) for log_b in np.arange(-5, 6.1, 0.5)),
            key=lambda x: float(np.sum(misses(x) ** 2)),
        )
        for log_c in (-1.5, 0.0, 1.0, 2.0, 3.0, 4.5)
    ]
    box = ([*_LOWEST, 0, 0][: 3 + shifted], [*_HIGHEST, 1, 1][: 3 + shifted])
    tries = [
        optimize.least_squares(misses, x, slopes, box, ftol=1e-10, gtol=1e-12, max_nfev=60) for x in starts
    ]
    nearest = min(tries, key=lambda each: each.cost).x
    best = optimize.least_squares(
        misses, nearest, slopes, box, ftol=1e-12, xtol=1e-12, gtol=1e-12, max_nfev=2000
    )
    if 2 * best.cost >= np.var(values) * values.size * (1 - 1e-6) or np.ptp(values) < 1e-9:
        raise TooLittleData(gettext_noop("The reliability does not rise, so no Gompertz curve fits."))
    if best.status == 0:
        raise TooLittleData(
            gettext_noop("The fit does not converge: these points do not fix a Gompertz curve.")
        )
    log_b, log_c, a, *shift = best.x.tolist()
    parameters = {"a": a, "b": math.exp(-math.exp(log_b)), "c": math.exp(-math.exp(log_c) / span)}
    return Curve(
        observed,
        parameters | ({"d": shift[0]} if shifted else {}),
        observed.times,
        lambda at: sum(shift) + a * rise(log_b, log_c, (at - start) / span),
        _last_error(slopes(best.x), best.fun),
        values.size - best.x.size,
    )


def _points(observed: Observed, parameters: int) -> tuple[Floats, Floats]:
    if len(observed.times) <= parameters:
        template = gettext_noop("This curve needs at least %(fewest)d points, not %(count)d.")
        raise TooLittleData(template, fewest=parameters + 1, count=len(observed.times))
    return np.array(observed.times), np.array(observed.reliability)


def _last_error(design: Floats, residuals: Floats) -> float:
    """The standard error of the last fitted value of a least-squares fit."""
    variance = float(residuals @ residuals) / (design.shape[0] - design.shape[1])
    return math.sqrt(variance) * float(np.linalg.norm(design[-1] @ np.linalg.pinv(design)))


def _most_likely(design: Floats, values: Floats, trials: Floats) -> tuple[float, float]:
    """The likelihood is concave in both parameters, so one search inside another finds its peak."""

    def lowest(function: Callable[[float], float]) -> tuple[float, float]:
        found = optimize.minimize_scalar(function, bounds=(0, 1), method="bounded", options={"xatol": 1e-9})
        return float(found.x), float(found.fun)

    def best_first(limit: float) -> tuple[float, float]:
        def depth(first: float) -> float:
            chances = design @ (first, limit)
            return -float(trials @ (values * np.log(chances) + (1 - values) * np.log1p(-chances)))

        return lowest(depth)

    limit = lowest(lambda limit: best_first(limit)[1])[0]
    return best_first(limit)[0], limit
