"""Crow Extended: what the MTBF becomes once the delayed fixes go in.

L. H. Crow, An Extended Reliability Growth Model, RAMS 2004.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import checks
from .checks import Floats, Integers
from .errors import InvalidInput, TooLittleData, gettext_noop
from .power_law import FEWEST_FAILURES, crow_amsaa

ONE_BD_MODE = gettext_noop(
    "A projection needs two BD modes or more, first seen during the test, to tell how fast new ones appear."
)
NO_RATE_LEFT = gettext_noop(
    "The fixes would remove the whole demonstrated failure rate or more, so the model gives no projection."
)


@dataclass(frozen=True)
class CrowExtended:
    demonstrated_mtbf: float
    bd_modes: int
    management_strategy: float  # the share of failures that belong to modes with a fix
    mean_effectiveness: float | None
    beta_bd_unbiased: float | None
    discovery_rate: float | None  # new BD modes per unit of time, at the end
    projected_mtbf: float | None
    growth_potential_mtbf: float | None
    withheld: str | None  # why there is no projected MTBF


def crow_extended(
    times: ArrayLike,
    classes: ArrayLike,
    modes: ArrayLike,
    effectiveness: Mapping[Any, float],
    end_time: float,
) -> CrowExtended:
    """Project a time-terminated test. Each failure has a time, a class (A, BC or BD) and a mode.

    The demonstrated rate D is N/T, or the unbiased Crow-AMSAA intensity where there are BC modes.
    Growth potential G = D - Σ dⱼNⱼ/T, and the projection is G + d·h, with h the rate of new BD modes.
    Only the modes of BD failures are read; `effectiveness` gives dⱼ for each of them.
    """
    end_time = checks.positive(end_time, "end_time")
    at = checks.failure_times(times, end_time)
    kind, mode = np.asarray(classes, dtype=str), np.asarray(modes)
    if kind.shape != at.shape or mode.shape != at.shape or not np.isin(kind, ("A", "BC", "BD")).all():
        raise InvalidInput(gettext_noop("Each failure needs a mode and a class: A, BC or BD."))
    if at.size < FEWEST_FAILURES:
        template = gettext_noop("A projection needs at least three failures, not %(count)d.")
        raise TooLittleData(template, count=at.size)
    strategy = float((kind != "A").mean())

    rate, in_rate = at.size / end_time, np.full(at.size, True)
    if (kind == "BC").any():
        # The curve cannot count a failure at time zero, so no fix is credited with removing one.
        in_rate = at > 0
        rate = 1 / crow_amsaa(at[in_rate], end_time, estimator="unbiased").demonstrated_mtbf

    delayed = kind == "BD"
    names, counts, first_seen = _group(at[delayed], mode[delayed], in_rate[delayed])
    fefs = np.array([_effectiveness(name, effectiveness) for name in names])
    mean_fef = float(fefs.mean()) if names else None
    potential = rate - float(fefs @ counts) / end_time
    rate_left = potential > rate * 1e-12

    beta = discovery = projected = None
    first_seen = first_seen[first_seen > 0]
    log_sum = float(np.log(end_time / first_seen).sum())
    if mean_fef is not None and first_seen.size >= 2 and log_sum > 0:
        beta = (first_seen.size - 1) / log_sum
        discovery = first_seen.size * beta / end_time
        projected = 1 / (potential + mean_fef * discovery) if rate_left else None
    return CrowExtended(
        demonstrated_mtbf=1 / rate,
        bd_modes=len(names),
        management_strategy=strategy,
        mean_effectiveness=mean_fef,
        beta_bd_unbiased=beta,
        discovery_rate=discovery,
        projected_mtbf=projected,
        growth_potential_mtbf=1 / potential if names and rate_left else None,
        withheld=NO_RATE_LEFT if not rate_left else ONE_BD_MODE if projected is None else None,
    )


def _group(
    times: Floats, modes: ArrayLike, counted: NDArray[np.bool_]
) -> tuple[list[Hashable], Integers, Floats]:
    """Each mode's name, number of counted failures and first time."""
    names, index = np.unique(modes, return_inverse=True)
    counts = np.bincount(index[counted], minlength=names.size)
    first_seen = np.full(names.size, np.inf)
    np.minimum.at(first_seen, index, times)
    return names.tolist(), counts, first_seen


def _effectiveness(mode: Hashable, effectiveness: Mapping[Any, float]) -> float:
    if mode not in effectiveness:
        template = gettext_noop("The BD mode %(mode)s has no fix effectiveness.")
        raise InvalidInput(template, argument="effectiveness", mode=mode)
    return checks.share(effectiveness[mode], f"effectiveness[{mode}]")
