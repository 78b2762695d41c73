"""What can be done about a shortfall without a new plan: run on, put fixes in, or demonstrate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np
from scipy import optimize, special

from fracas.figures import exact
from growth.methods import CrowExtended, InvalidInput, checks
from growth.methods.demonstrated import tally
from growth.methods.errors import gettext_noop
from growth.methods.estimates import Gain, mode_gains, projection
from growth.methods.laws import Law, When
from growth.methods.periods import Period, elapsed, growth_phases
from growth.methods.power_law import FEWEST_FAILURES

from .forecast import belief, forecast, judged_mtbf
from .outlook import MOST_TRIALS, length_to_meet
from .situation import Situation

FURTHER_FAILURES = (0, 1, 2, 3)
FAILURES_ALLOWED = (0, 1, 2)


@dataclass(frozen=True)
class Extended:
    end: float  # cumulative test time
    mtbf: float | None  # with those further failures; before the last period, the median forecast
    chance: float | None  # of meeting the target at that end, whatever failures come
    further: int | None = None
    when: When | None = None  # the further failures all come now, or at the very end


@dataclass(frozen=True)
class Fixes:
    modes: list[object]  # the fewest that lift the projection to the target or, failing that, all that help
    mtbf: float  # projected with them
    enough: bool
    chance: float  # that the fixed design's true MTBF reaches the target; approximate


@dataclass(frozen=True)
class Demonstration:
    allowed: int
    length: float  # all units together
    chance: float | None


def extensions(situation: Situation) -> list[Extended]:
    """The earliest and safe ends for 0 to 3 further failures; before the last period, the required end."""
    result, period, law = situation.verdict, situation.growth_period, situation.law
    if situation.phase_to_lengthen is None or result.planned_end is None:
        return []
    earliest = _earliest_end(situation)
    if not period.last:
        ends = {result.limit} if result.limit and result.limit > earliest else set()
        if result.required_end and result.required_end > result.planned_end:
            ends.add(max(law.round_up(result.required_end), earliest))
        return [what_if(situation, end) for end in sorted(ends)]
    counted, found = tally(period, situation.final_method), []
    earliest = max(earliest, law.round_up(earliest))
    shortest = elapsed(earliest, period.start)
    for further in FURTHER_FAILURES:
        timings: tuple[When, ...] = ("now", "end")
        # A curve through late failures alone can be as low as you like, so no end is safe for them.
        if not further or (counted.wants_curve and not counted.fitted and further >= FEWEST_FAILURES):
            timings = ("now",)
        for when in timings:
            if counted.failures + further < FEWEST_FAILURES:
                needed = law.demonstration_length(
                    situation.target_mtbf, situation.confidence, counted.failures + further
                )
            else:
                needed = length_to_meet(
                    counted, situation.target_mtbf, situation.bound, further, when, shortest
                )
            end = max(earliest, law.round_up(period.start + needed), period.end + further * law.step)
            if law.step and end > MOST_TRIALS:
                continue
            at = what_if(situation, end, law.bunched(further, when, period.end, end))
            found.append(replace(at, when=when if further else None))
    return found


def what_if(situation: Situation, end: float, failures: Sequence[float] = ()) -> Extended:
    """The test run on to `end`, with further failures at these cumulative times."""
    period, earliest = situation.growth_period, _earliest_end(situation)
    if checks.positive(end, "end") < earliest:
        template = gettext_noop("The end cannot be before %(earliest)s, which is planned or run already.")
        raise InvalidInput(template, argument="end", earliest=exact(earliest))
    if any(not period.end <= time <= end for time in failures):
        template = gettext_noop("Further failures must come between now, %(now)s, and the end.")
        raise InvalidInput(template, argument="failures", now=exact(period.end))
    if situation.programme.one_shot:
        _check_trials(end, failures, period.end)
    ahead = forecast(situation.extended_to(end))
    chance = ahead.chance if ahead else None
    if not period.last:
        if failures:
            template = gettext_noop(
                "Failure times can be tried only in the last period, whose estimate is judged."
            )
            raise InvalidInput(template, argument="failures")
        return Extended(end, ahead.mtbf if ahead else None, chance)
    times = np.array([elapsed(time, period.start) for time in failures], dtype=np.float64)
    counted = tally(period, situation.final_method).run_on(elapsed(end, period.start), times)
    return Extended(end, judged_mtbf(situation, counted).item(), chance, len(failures))


def _earliest_end(situation: Situation) -> float:
    return max(situation.growth_period.end, situation.programme.planned_end or 0, situation.expected_end)


def _check_trials(end: float, failures: Sequence[float], now: float) -> None:
    if end != int(end) or end > MOST_TRIALS:
        raise InvalidInput(
            gettext_noop("The end must be a whole number of trials, up to 1e15."), argument="end"
        )
    if len(set(failures)) < len(failures) or any(trial != int(trial) or trial == now for trial in failures):
        template = gettext_noop("Each further failure needs a whole trial of its own, after trial %(now)s.")
        raise InvalidInput(template, argument="failures", now=exact(now))


def fewest_fixes(situation: Situation) -> Fixes | None:
    """Each fix takes its own share off the projected rate, so the best ones first are the fewest."""
    period = situation.programme.current_period()
    found = projection(period)
    gains = [gain for gain in mode_gains(period) if gain.rate_removed and gain.rate_removed > 0]
    if found is None or not gains:
        return None
    rates = [
        1 / found.demonstrated_mtbf - removed
        for removed in accumulate(gain.rate_removed or 0 for gain in gains)
    ]
    count = next(
        (n for n, rate in enumerate(rates, start=1) if rate * situation.target_mtbf <= 1), len(rates)
    )
    rate = rates[count - 1]
    chance = _chance_with(gains[:count], period, found, situation.target_mtbf, situation.law)
    return Fixes([gain.mode for gain in gains[:count]], 1 / rate, rate * situation.target_mtbf <= 1, chance)


def _chance_with(
    fixed: Sequence[Gain], period: Period, found: CrowExtended, target_mtbf: float, law: Law
) -> float:
    """That the true MTBF reaches the target with these fixes, from a gamma with the remaining rate's moments.

    The modes that failed most were partly unlucky, so their fixes buy less than the projection says.
    The modes' true shares of the BD rate are taken as Dirichlet: each one's failures, and a weight for
    those unseen. That is the shrinkage of AMPM-Stein.
    """
    classes, rate = period.failures.classes, 1 / found.demonstrated_mtbf
    delayed = int((classes == "BD").sum())
    mean = variance = 0.0  # of the share of the BD rate that is removed; none if no mode has repeated
    if delayed > found.bd_modes:
        repeats = optimize.brentq(
            lambda y: delayed * math.log1p(y) / y - found.bd_modes, 1e-12, 1e12, maxiter=200
        )
        weight = delayed + delayed / repeats
        mean = sum(gain.effectiveness * gain.failures for gain in fixed) / weight
        square = sum(gain.effectiveness**2 * gain.failures for gain in fixed) / weight
        variance = (square - mean**2) / (weight + 1)
    share = min(1.0, delayed / period.length / rate)
    left = 1 - share * mean
    spread = share**2 * variance + mean**2 * share * (1 - share) / classes.size
    # The rate at the end of a curve is known as well as a constant one is from half the failures.
    scatter = (2 if (classes == "BC").any() else 1) * law.dispersion(min(rate, 0.99))
    shape = 1 / (scatter / classes.size + spread / left**2)
    return float(special.gammainc(shape, shape / (rate * left * target_mtbf)))


def may_demonstrate(situation: Situation) -> bool:
    """With too few failures for a curve in the last period, or once development has ended short."""
    programme, period = situation.programme, situation.programme.current_period()
    if not growth_phases(programme.phases) or not situation.growth_period.last:
        return False
    if programme.finished or period.operational:
        return situation.verdict.verdict in ("extend", "redesign")
    in_last_phase = len(programme.starts) == len(growth_phases(programme.phases))
    return in_last_phase and len(period.failures) < FEWEST_FAILURES and situation.verdict.verdict != "met"


def demonstrations(situation: Situation, confidence: float) -> list[Demonstration]:
    """New fixed-length tests, counted from now, of the design as it is now."""
    known, found, law = belief(situation.stopped_now()), [], situation.law
    for allowed in FAILURES_ALLOWED:
        length = law.round_up(
            law.demonstration_length(situation.target_mtbf, checks.probability(confidence), allowed)
        )
        found.append(Demonstration(allowed, length, known.passes(length, allowed) if known else None))
    return found
