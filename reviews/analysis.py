"""The assessment of a failure log, taken as one test-fix-test phase that ends where the log does."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fracas.reading import FailureLog
from growth.methods import Phase, concurrent_times, crow_amsaa, programme
from growth.methods.checks import Floats
from growth.methods.clock import UnitLog, by_date
from growth.methods.demonstrated import Demonstrated, demonstrated, tally
from growth.methods.estimates import Fit, fits
from growth.methods.periods import total
from growth.methods.power_law import Termination
from planning.methods import Monitor, monitor

ClockRule = Literal["single", "side_by_side", "by_date"]


@dataclass(frozen=True)
class Analysis:
    log: FailureLog
    confidence: float
    clock: ClockRule
    termination: Termination
    demonstrated: Demonstrated
    fit: Fit | None  # maximum likelihood, under that termination
    target: float | None
    verdict: Monitor | None
    grouped_beta: float | None  # where failures were only counted, there is no `fit`
    time_to_target: float | None  # when the fitted curve rises to the target, if it does


def analyse(log: FailureLog, target: float | None = None, confidence: float = 0.8) -> Analysis:
    end = total([unit.test_time for unit in log.units])
    clock, times = _cumulative_times(log)
    times = np.minimum(times, end)  # two orders of adding may differ in the last bit
    longest = max(log.units, key=lambda unit: unit.test_time)
    at_failure = not longest.ended and times.size > 0 and bool(np.isclose(times.max(), end, 1e-12, 0))
    earliest = _window_starts(log, end)
    at_failure &= earliest is None
    termination: Termination = "failure" if at_failure else "time"
    if at_failure:
        end = float(times.max())

    test = programme([Phase(end, "test-fix-test")], times, end, earliest=earliest)
    counted = tally(test.periods()[-1])
    curves = fits(times, end, confidence) if earliest is None else []
    fit = next((f for f in curves if (f.termination, f.estimator) == (termination, "mle")), None)
    return Analysis(
        log=log,
        confidence=confidence,
        clock=clock,
        termination=termination,
        demonstrated=demonstrated(counted, confidence),
        grouped_beta=counted.fitted / counted.log_sum if earliest is not None and counted.has_curve else None,
        fit=fit,
        target=target,
        verdict=None if target is None else monitor(test, target, confidence),
        time_to_target=crow_amsaa(times[times > 0], end).time_to(target) if fit and target else None,
    )


def _grouped(log: FailureLog) -> bool:
    return any(unit.window(position) for unit in log.units for position in unit.failures)


def _window_starts(log: FailureLog, end: float) -> Floats | None:
    """The earliest cumulative time of each failure, if any was only counted."""
    if not _grouped(log):
        return None
    own = np.array([unit.test_times[n] - unit.window(n) for unit in log.units for n in unit.failures])
    return np.minimum(concurrent_times(own, [unit.test_time for unit in log.units]), end)


def _cumulative_times(log: FailureLog) -> tuple[ClockRule, Floats]:
    if log.moments is not None and not _grouped(log):
        units = [
            UnitLog(np.sort(moments), np.array(unit.test_times), np.array(unit.failures, dtype=np.int64))
            for unit, moments in zip(log.units, log.moments, strict=True)
        ]
        return "by_date", by_date(units).times
    own = np.array([unit.test_times[position] for unit in log.units for position in unit.failures])
    if len(log.units) == 1:
        return "single", own
    return "side_by_side", concurrent_times(own, [unit.test_time for unit in log.units])
