"""The reliability observed at each stage, from any of the forms in which one-shot results are kept."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Floats
from .errors import InvalidInput, gettext_noop

MOST_STAGES = 10_000


@dataclass(frozen=True)
class Observed:
    reliability: tuple[float, ...]
    times: tuple[float, ...]  # 0, 1, 2 and so on unless given
    trials: tuple[float, ...] | None = None  # of each stage, where stages are groups of trials
    cumulative: bool = False  # each point then holds the earlier ones, so they are not independent
    first_trial: int | None = None  # in a sequence, the trial (from 1) that gives the first point

    @classmethod
    def values(cls, reliability: ArrayLike, times: ArrayLike | None = None) -> "Observed":
        """Reliability values, each from 0 to 1."""
        shares = checks.shares(reliability, "reliability")
        return cls(tuple(shares.tolist()), _times(shares, times))

    @classmethod
    def stages(cls, trials: ArrayLike, failures: ArrayLike, times: ArrayLike | None = None) -> "Observed":
        """Each stage's own share of successes."""
        tried, failed = checks.trials_and_failures(trials, failures)
        return cls(tuple((1 - failed / tried).tolist()), _times(tried, times), tuple(tried.tolist()))

    @classmethod
    def sequence(cls, results: Sequence[str], discounting: float | None = None) -> "Observed":
        """The share of successes so far, after each trial.

        Leading points of 0 or 1 are dropped, though their trials still count. `discounting` is a
        confidence for `failure_discounting`.
        """
        if discounting is None:
            _check_size(len(results))
            failed = failed_trials(results).cumsum()
            shares = 1 - failed / np.arange(1, failed.size + 1)
        else:
            shares = np.array(failure_discounting(results, discounting).reliability)
        shares = shares[np.logical_or.accumulate((shares > 0) & (shares < 1))]
        return cls(
            tuple(shares.tolist()),
            _times(shares, None),
            cumulative=True,
            first_trial=len(results) - shares.size + 1,
        )


@dataclass(frozen=True)
class Discounted:
    failure_sum: tuple[float, ...]  # after each trial
    reliability: tuple[float, ...]  # 1 - failure_sum ÷ trials so far


def failure_discounting(results: Sequence[str], confidence: float) -> Discounted:
    """Let a fixed mode weigh less with each trial that it does not recur in.

    A result is S, or F and a mode, such as F2. A mode counts 1 on its failure and the next trial, then
    1 - (1 - confidence)^(1/s), with s the trials since it last failed, less 1. A bare F has no mode
    to fix, so it always counts 1.

    >>> [round(each, 3) for each in failure_discounting(["F1", "S", "S", "S"], 0.9).failure_sum]
    [1.0, 1.0, 0.9, 0.684]
    """
    _check_size(len(results))
    failed, count = failed_trials(results), len(results)
    fading = 1 - (1 - checks.probability(confidence)) ** (1 / np.arange(1, max(count, 1)))
    weights, sums = np.concatenate([[1, 1], fading]), np.zeros(count)
    recurs: dict[str, int] = {}
    for trial in reversed(np.flatnonzero(failed).tolist()):
        if mode := results[trial].strip()[1:].strip():
            until, recurs[mode] = recurs.get(mode, count), trial
            sums[trial:until] += weights[: until - trial]
        else:
            sums[trial:] += 1
    return Discounted(tuple(sums.tolist()), tuple((1 - sums / np.arange(1, count + 1)).tolist()))


def failed_trials(results: Sequence[str]) -> Floats:
    """1 for each failure and 0 for each success, from a text such as "SFFS" or a list of results."""
    failed = np.zeros(len(results))
    for number, result in enumerate(results):
        text = result.strip().upper()
        if text.startswith("F"):
            failed[number] = 1
        elif text != "S":
            template = gettext_noop(
                "Trial %(number)d must be S for a success or F for a failure, not %(text)r."
            )
            raise InvalidInput(template, number=number + 1, text=result[:40])
    return failed


def _times(stages: Floats, times: ArrayLike | None) -> tuple[float, ...]:
    _check_size(stages.size)
    if times is None:
        return tuple(map(float, range(stages.size)))
    at = checks.failure_times(times)
    checks.paired(stages, at, ("reliability", "times"))
    for wrong in np.flatnonzero(np.diff(at) <= 0)[:1]:
        template = gettext_noop("times[%(number)d] must be later than the one before it.")
        raise InvalidInput(template, argument="times", number=wrong + 1)
    return tuple(at.tolist())


def _check_size(stages: int) -> None:
    if stages > MOST_STAGES:
        raise InvalidInput(gettext_noop("This method takes at most 10,000 stages or trials."))
