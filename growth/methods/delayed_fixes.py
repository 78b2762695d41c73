"""What the projections share: the BD modes of a test, and how fast new ones appear."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import checks
from .checks import Floats, Integers
from .errors import InvalidInput, TooLittleData, gettext_noop
from .grouped import Intervals
from .power_law import FEWEST_FAILURES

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


def classified(times: Floats, classes: ArrayLike, modes: ArrayLike) -> tuple[NDArray[np.str_], NDArray[Any]]:
    """The class and the mode of each failure, if there are enough failures to project."""
    kinds = np.asarray(classes, dtype="U3")  # a letter to spare, so that "BDX" stays wrong
    # A long list of names is far quicker to hash as it is than to copy into a string array and sort.
    names = np.asarray(modes, dtype=object if isinstance(modes, list) else None)
    if (
        kinds.shape != times.shape
        or names.shape != times.shape
        or not np.isin(kinds, ("A", "BC", "BD")).all()
    ):
        raise InvalidInput(gettext_noop("Each failure needs a mode and a class: A, BC or BD."))
    if times.size < FEWEST_FAILURES:
        template = gettext_noop("A projection needs at least three failures, not %(count)d.")
        raise TooLittleData(template, count=times.size)
    return kinds, names


def delayed_modes(times: Floats, modes: ArrayLike, counted: NDArray[np.bool_] | None = None) -> DelayedModes:
    """Gather the BD failures by mode. Unless `counted` says otherwise, one at time zero is in no count."""
    names, index = _numbered(np.asarray(modes))
    counts = np.bincount(index[times > 0 if counted is None else counted], minlength=len(names))
    first_seen = np.full(len(names), np.inf)
    np.minimum.at(first_seen, index, times)
    return DelayedModes(names, counts, first_seen)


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
    classes: NDArray[np.str_],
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
        management_strategy=float((classes != "A").mean()),
        mean_effectiveness=float(fefs.mean()) if fefs.size else None,
        beta_bd_unbiased=beta,
        discovery_rate=new_modes,
        projected_mtbf=mtbf,
        growth_potential_mtbf=1 / potential if fefs.size and rate_left else None,
        withheld=withheld,
    )


def _numbered(modes: NDArray[Any]) -> tuple[list[Hashable], Integers]:
    """The distinct modes, and each failure's place among them."""
    if modes.dtype.kind not in "OU":
        names, index = np.unique(modes, return_inverse=True)
        return names.tolist(), index
    listed = modes.tolist()
    places = {name: place for place, name in enumerate(sorted(set(listed), key=str))}
    return list(places), np.fromiter(map(places.__getitem__, listed), np.int64, len(listed))


def _effectiveness(mode: Hashable, effectiveness: Mapping[Any, float]) -> float:
    if mode not in effectiveness:
        template = gettext_noop("The BD mode %(mode)s has no fix effectiveness.")
        raise InvalidInput(template, argument="effectiveness", mode=mode)
    return checks.share(effectiveness[mode], f"effectiveness[{mode}]")
