"""The plots that the tracking and projection calculators share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from growth.methods.checks import Floats
from growth.methods.errors import gettext_noop

from ..declaration import Plot, Series

POINTS = 80
TEST_TIME = gettext_noop("Cumulative test time")
FITTED, OBSERVED, RELIABILITY = gettext_noop("Fitted"), gettext_noop("Observed"), gettext_noop("Reliability")


@dataclass(frozen=True)
class PowerCurve:
    end: float
    failures: float  # expected by the end
    beta: float


def staircase(times: ArrayLike) -> tuple[Floats, Floats]:
    """The failure times in order, and the count at each."""
    seen = np.sort(np.asarray(times, dtype=np.float64))
    return seen, np.arange(1.0, seen.size + 1)


def series(name: str, xs: ArrayLike, ys: ArrayLike, *, points: bool = False) -> Series:
    across, up = (np.asarray(each, dtype=np.float64).tolist() for each in (xs, ys))
    return Series(name, across, up, "points" if points else "line")


def growth_plots(
    times: ArrayLike, totals: ArrayLike, curves: Sequence[PowerCurve], clock: str = TEST_TIME
) -> list[Plot]:
    """MTBF, failures and intensity: the count at each time, against curves that follow one another."""
    seen, counted = np.asarray(times, dtype=np.float64), np.asarray(totals, dtype=np.float64)
    starts = [seen[0], *(curve.end for curve in curves[:-1])]
    grids = [np.geomspace(start, curve.end, POINTS) for start, curve in zip(starts, curves, strict=True)]
    at = np.concatenate(grids)
    ends, failures, betas = np.repeat(
        [(each.end, each.failures, each.beta) for each in curves], POINTS, axis=0
    ).T
    with np.errstate(all="ignore"):  # a chart leaves out what overflows
        expected = failures * (at / ends) ** betas
        intensity = expected * betas / at
        mtbf = [
            series(gettext_noop("Instantaneous"), at, 1 / intensity),
            series(gettext_noop("Cumulative"), at, at / expected),
            series(gettext_noop("Observed, cumulative"), seen, seen / counted, points=True),
        ]
        rates = [
            series(gettext_noop("Instantaneous"), at, intensity),
            series(gettext_noop("Cumulative"), at, expected / at),
            series(gettext_noop("Observed, cumulative"), seen, counted / seen, points=True),
        ]
    counts = [series(FITTED, at, expected), series(OBSERVED, seen, counted, points=True)]
    return [
        Plot(
            gettext_noop("MTBF against test time") if clock == TEST_TIME else gettext_noop("MTBF"),
            clock,
            gettext_noop("MTBF"),
            mtbf,
            log_log=True,
        ),
        Plot(gettext_noop("Cumulative failures"), clock, gettext_noop("Failures"), counts),
        Plot(
            gettext_noop("Failure intensity"),
            clock,
            gettext_noop("Failures per unit of time"),
            rates,
            log_log=True,
        ),
    ]


def discovery_plot(
    first_seen: ArrayLike, end: float, fitted: Callable[[Floats], ArrayLike] | None, clock: str = TEST_TIME
) -> Plot:
    drawn = [series(gettext_noop("First seen"), *staircase(first_seen), points=True)]
    if fitted:
        at = np.linspace(0, end, POINTS)
        drawn.append(series(FITTED, at, fitted(at)))
    return Plot(gettext_noop("Discovery of modes to fix"), clock, gettext_noop("Modes"), drawn)


def trial_plots(ends: ArrayLike, failures: ArrayLike, expected: ArrayLike) -> list[Plot]:
    """Groups of trials, each with the failures seen in it and those that the curve expects."""
    at, seen, fitted = (np.asarray(each, dtype=np.float64) for each in (ends, failures, expected))
    sizes, trial = np.diff(at, prepend=0), gettext_noop("Trial")
    steps = np.column_stack([at - sizes, at]).ravel()
    reliability = [
        series(FITTED, steps, np.repeat(np.maximum(1 - fitted / sizes, 0), 2)),
        series(gettext_noop("Observed, cumulative"), at, 1 - seen.cumsum() / at, points=True),
    ]
    if sizes.min() > 1:
        reliability.append(series(gettext_noop("Observed in the group"), at, 1 - seen / sizes, points=True))
    counts = [series(FITTED, at, fitted.cumsum()), series(OBSERVED, at, seen.cumsum(), points=True)]
    return [
        Plot(gettext_noop("Reliability against trials"), trial, RELIABILITY, reliability),
        Plot(gettext_noop("Cumulative failures"), trial, gettext_noop("Failures"), counts),
    ]
