"""What the projections share: the BD modes of a test, and how fast new ones appear."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import checks
from .checks import Floats, Integers
from .errors import InvalidInput, TooLittleData, gettext_noop
from .grouped import Intervals
from .power_law import FEWEST_FAILURES

CLASS_CODES = {"A": 0, "BC": 1, "BD": 2}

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


@dataclass(frozen=True)
class DelayedModes:
    names: list[Hashable]
    counts: Integers
    first_seen: Floats

    def effectiveness(self, by_mode: Mapping[Any, float]) -> Floats:
        return np.array([_effectiveness(name, by_mode) for name in self.names], dtype=np.float64)


@dataclass(frozen=True)
class Classified:
    """Failures with their classes and modes as numbers, since names are slow to compare."""

    times: Floats
    is_bc: NDArray[np.bool_]
    is_bd: NDArray[np.bool_]
    names: list[Hashable]
    modes: Integers  # each failure's place among the names

    def delayed_modes(self, counted: NDArray[np.bool_] | None = None) -> DelayedModes:
        """The BD failures by mode. Unless `counted` says otherwise, one at time zero is in no count."""
        counted = self.times > 0 if counted is None else counted
        counts = np.bincount(self.modes[self.is_bd & counted], minlength=len(self.names))
        first_seen = np.full(len(self.names), np.inf)
        np.minimum.at(first_seen, self.modes, np.where(self.is_bd, self.times, np.inf))
        # By name, so that no sum depends on the order in which the failures were listed.
        kept = sorted(np.flatnonzero(first_seen < np.inf).tolist(), key=lambda place: str(self.names[place]))
        return DelayedModes([self.names[place] for place in kept], counts[kept], first_seen[kept])


def classified(times: Floats, classes: ArrayLike, modes: ArrayLike) -> Classified:
    """Check the class and the mode of each failure, and that there are enough failures to project."""
    refusal = InvalidInput(gettext_noop("Each failure needs a mode and a class: A, BC or BD."))
    try:
        codes, (names, places) = _coded(classes), _numbered(modes)
    except (KeyError, TypeError):
        raise refusal from None
    if codes.shape != times.shape or places.shape != times.shape:
        raise refusal
    if times.size < FEWEST_FAILURES:
        template = gettext_noop("A projection needs at least three failures, not %(count)d.")
        raise TooLittleData(template, count=times.size)
    return Classified(times, codes == CLASS_CODES["BC"], codes == CLASS_CODES["BD"], names, places)


def discovery(
    first_seen: Floats, end_time: float, not_before: Floats | None = None
) -> tuple[float, float] | tuple[None, None]:
    """The unbiased shape of the arrival of new modes, and their rate at the end.

    With `not_before`, each mode is known only to have come between that and its `first_seen`.
    """
    seen = first_seen[first_seen > 0]
    if seen.size < 2 or seen.min() == end_time:
        return None, None
    if not_before is None:
        beta: float | None = seen.size / float(np.log(end_time / seen).sum())
    else:
        beta = Intervals.between(not_before, first_seen, end_time).shape(np.ones(seen.size))
    if beta is None:
        return None, None
    unbiased = beta * (seen.size - 1) / seen.size
    return unbiased, seen.size * unbiased / end_time


def projected(
    rate: float,
    end_time: float,
    failures: Classified,
    delayed: DelayedModes,
    effectiveness: Mapping[Any, float],
    discovered: tuple[float | None, float | None],
    highest_rate: float = np.inf,
) -> CrowExtended:
    """From the demonstrated rate D: growth potential G = D - Σ dⱼNⱼ/T, and the projection G + d·h."""
    fefs, (beta, new_modes) = delayed.effectiveness(effectiveness), discovered
    potential = rate - float(fefs @ delayed.counts) / end_time
    rate_left, mtbf, withheld = potential > rate * 1e-12, None, None
    if not rate_left or new_modes is None:
        withheld = ONE_BD_MODE if rate_left else NO_RATE_LEFT
    elif (fixed := potential + float(fefs.mean()) * new_modes) < highest_rate:
        mtbf = 1 / fixed
    else:
        withheld = gettext_noop("New BD modes appear so fast that the model gives no projection.")
    return CrowExtended(
        demonstrated_mtbf=1 / rate,
        bd_modes=fefs.size,
        management_strategy=float((failures.is_bc | failures.is_bd).mean()),
        mean_effectiveness=float(fefs.mean()) if fefs.size else None,
        beta_bd_unbiased=beta,
        discovery_rate=new_modes,
        projected_mtbf=mtbf,
        growth_potential_mtbf=1 / potential if fefs.size and rate_left else None,
        withheld=withheld,
    )


def _coded(classes: ArrayLike) -> NDArray[np.uint8]:
    if isinstance(classes, np.ndarray) and classes.dtype.kind == "U":
        codes = np.select([classes == name for name in CLASS_CODES], list(CLASS_CODES.values()), -1)
        if (codes < 0).any():
            raise KeyError(classes[codes < 0][0])
        return codes.astype(np.uint8)
    return np.frombuffer(bytes(map(CLASS_CODES.__getitem__, _listed(classes))), np.uint8)


def _numbered(modes: ArrayLike) -> tuple[list[Hashable], Integers]:
    """The distinct modes, and each failure's place among them."""
    if isinstance(modes, np.ndarray) and modes.dtype.kind in "iu" and modes.ndim == 1:
        names, index = np.unique(modes, return_inverse=True)
        return names.tolist(), index
    # One pass of hashing: far quicker than copying names into an array and sorting them.
    listed = _listed(modes)
    places: dict[Hashable, int] = defaultdict(count().__next__)
    index = np.fromiter(map(places.__getitem__, listed), np.int64, len(listed))
    return list(places), index


def _listed(values: ArrayLike) -> Sequence[Any]:
    if isinstance(values, list | tuple):
        return values
    return list(np.atleast_1d(np.asarray(values, dtype=object)))


def _effectiveness(mode: Hashable, effectiveness: Mapping[Any, float]) -> float:
    if mode not in effectiveness:
        template = gettext_noop("The BD mode %(mode)s has no fix effectiveness.")
        raise InvalidInput(template, argument="effectiveness", mode=mode)
    return checks.share(effectiveness[mode], f"effectiveness[{mode}]")
