"""A test programme on the cumulative time line: its phases, its failures, and the periods between CAPs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fracas.figures import exact

from . import checks
from .checks import Floats, Integers
from .clock import held_within
from .errors import InvalidInput, gettext_noop
from .laws import BINOMIAL, POISSON, Law
from .working_times import checked_entries, checked_windows, fitted_shape, working_times

Strategy = Literal["test-fix-test", "test-find-test", "test-fix-find-test"]
CLASSES = ("A", "BC", "BD")


@dataclass(frozen=True)
class Phase:
    length: float  # as planned
    strategy: Strategy = "test-find-test"
    cap: bool = False  # whether a corrective action period follows
    lag: float = 0.0  # modes seen in this last stretch of test time miss that CAP
    operational: bool = False  # stands apart from development: never pooled with it
    actual_end: float | None = None  # cumulative test time; None while the phase is open
    # Of an operational phase only:
    judged: bool = True  # training is not
    degraded: bool = True  # a demonstration in developmental conditions is not
    allowed_failures: int | None = None  # as accepted; otherwise the most that still show the target
    owed: float | None = None  # where each unit must run a fixed time: the test time that units still owe


@dataclass(frozen=True)
class Failures:
    times: Floats  # ascending
    phases: Integers  # each one's position in the phases; one past the last if it follows them all
    classes: NDArray[np.str_]
    modes: NDArray[Any]
    effectiveness: Mapping[Any, float] = field(default_factory=dict)
    # For a failure known only to lie in (earliest, time], that window's start; its time where it is exact.
    earliest: Floats | None = None
    latest: Floats | None = None  # in a period with such windows, their ends: `times` are then working times

    def __len__(self) -> int:
        return self.times.size

    def where(self, keep: NDArray[Any]) -> "Failures":
        kept = (self.times[keep], self.phases[keep], self.classes[keep], self.modes[keep])
        earliest, latest = (None if edge is None else edge[keep] for edge in (self.earliest, self.latest))
        return Failures(*kept, self.effectiveness, earliest, latest)

    def placed(self, length: float, *, level: bool = False) -> "Failures":
        """With working times, from their windows: by the fitted curve, or evenly where it is `level`."""
        earliest, latest = self.earliest, self.times if self.latest is None else self.latest
        if earliest is None or not (earliest < latest).any():
            return replace(self, times=latest, earliest=None, latest=None)
        beta = None if level else fitted_shape(earliest[latest > 0], latest[latest > 0], length)
        times = working_times(earliest, latest, beta or 1)
        return replace(self, times=times, latest=latest).where(np.argsort(times, kind="stable"))


@dataclass(frozen=True)
class Period:
    """One configuration: from just after one CAP up to and including the next, or to the present."""

    start: float
    end: float
    phases: range
    strategy: Strategy  # that of its latest phase under test
    operational: bool
    judged: bool
    last: bool  # whether developmental testing ends in it
    failures: Failures  # with times counted from `start`
    trials: Floats | None = None  # of a one-shot system: its entries' ends, likewise
    cumulative: bool = False

    @property
    def length(self) -> float:
        return elapsed(self.end, self.start)

    def until(self, length: float) -> "Period":
        """As it was known when it had lasted `length`, which for trials is the end of an entry."""
        known = self.failures.times if self.failures.latest is None else self.failures.latest
        trials = self.trials
        if trials is not None:
            trials = trials[: np.searchsorted(trials, length, side="right")]
        failures = self.failures.where(known <= length)
        return replace(self, start=0.0, end=length, failures=failures, trials=trials)


@dataclass(frozen=True)
class Programme:
    phases: tuple[Phase, ...]
    failures: Failures
    now: float
    # Of a one-shot system, whose test time is trials: the trial count at the end of each logged entry.
    trials: Floats | None = None
    cumulative: bool = False  # whether each period is judged on time ÷ failures, as a Duane plan asks

    @property
    def one_shot(self) -> bool:
        return self.trials is not None

    @property
    def law(self) -> Law:
        return BINOMIAL if self.one_shot else POISSON

    @property
    def window_starts(self) -> Floats:
        """For each failure, the start of its window or entry; its own time where that is exact."""
        times, earliest = self.failures.times, self.failures.earliest
        if self.trials is not None:
            return np.append(0.0, self.trials)[np.searchsorted(self.trials, times)]
        return times if earliest is None else np.minimum(earliest, times)

    @property
    def starts(self) -> list[float]:
        """The actual start of each phase that has been reached."""
        return [0.0, *_actual_ends(self.phases)][: len(self.phases)]

    @property
    def finished(self) -> bool:
        """Whether the last developmental phase has been closed."""
        phases = growth_phases(self.phases)
        return bool(phases) and phases[-1].actual_end is not None

    @property
    def planned_end(self) -> float | None:
        """T: the current phase's actual start plus the developmental lengths that remain."""
        phases = growth_phases(self.phases)
        ends = _actual_ends(phases)
        return total([*ends[-1:], *(phase.length for phase in phases[len(ends) :])]) if phases else None

    def current_period(self) -> Period:
        """The one that the verdict and the demonstrated MTBF are about. Training is passed over."""
        return [period for period in self.periods() if period.judged][-1]

    def as_at_end_of(self, phase: int) -> "Programme":
        end = _actual_ends(self.phases)[phase]
        failures = self.failures.where(self.failures.phases <= phase)
        trials = None if self.trials is None else self.trials[self.trials <= end]
        return replace(self, phases=self.phases[: phase + 1], failures=failures, now=end, trials=trials)

    def periods(self) -> list[Period]:
        """The periods so far. Running after the last phase was closed belongs to none."""
        phases = self.phases or (Phase(checks.LARGEST, "test-fix-test"),)
        starts = self.starts or [0.0]
        ends = [*_actual_ends(phases), self.now]
        # A phase is under test once it has test time or a failure; until then the one before it stands.
        # An accepted demonstration is under test from the decision on.
        tested = [
            n
            for n, start in enumerate(starts)
            if ends[n] > start or (self.failures.phases == n).any() or phases[n].allowed_failures is not None
        ]
        latest_growth = max((n for n in tested if not phases[n].operational), default=0)
        periods = []
        for group in configurations(phases):
            operational = phases[group.start].operational
            current = min(group[-1], max(tested, default=0) if operational else latest_growth)
            if current < group.start:
                continue
            start, end = starts[group.start], ends[current]
            inside = self.failures.where(
                (self.failures.phases >= group.start) & (self.failures.phases <= current)
            )
            inside = replace(inside, times=_since(inside.times, start, end))
            if inside.earliest is not None and not self.one_shot:
                earliest = np.minimum(_since(inside.earliest, start, end), inside.times)
                inside = replace(inside, earliest=earliest).placed(elapsed(end, start), level=operational)
            periods.append(
                Period(
                    start=start,
                    end=end,
                    phases=range(group.start, current + 1),
                    strategy="test-find-test" if operational else phases[current].strategy,
                    operational=operational,
                    judged=phases[current].judged or not operational,
                    last=group.stop == len(growth_phases(self.phases))
                    or (self.finished and current == latest_growth),
                    failures=inside,
                    trials=self._entries_within(start, end),
                    cumulative=self.cumulative and not operational,
                )
            )
        return periods

    def _entries_within(self, start: float, end: float) -> Floats | None:
        if self.trials is None:
            return None
        inside = self.trials[(self.trials > start) & (self.trials < end)]
        return np.append(inside, [end] if end > start else []) - start


def programme(
    phases: Sequence[Phase],
    times: ArrayLike,
    now: float,
    classes: ArrayLike | None = None,
    modes: ArrayLike | None = None,
    effectiveness: Mapping[Any, float] | None = None,
    *,
    earliest: ArrayLike | None = None,
    trials: ArrayLike | None = None,
    cumulative: bool = False,
) -> Programme:
    """A programme from cumulative failure times. A failure at a phase's very end belongs to that phase.

    `earliest` opens the window of each failure whose time is only its latest. `trials` makes it one-shot.
    """
    check_phases(phases)
    at = checks.failure_times(times, checks.not_negative(now, "now"))
    ends = _actual_ends(phases)
    if ends and ends[-1] > now:
        template = gettext_noop("A phase cannot have ended at %(end)s when the test stands at %(now)s.")
        raise InvalidInput(template, argument="phases", end=exact(ends[-1]), now=exact(now))
    failures = Failures(
        times=at,
        phases=np.searchsorted(ends, at),
        classes=np.full(at.size, "A") if classes is None else np.asarray(classes, dtype=str),
        modes=np.zeros(at.size, dtype=np.int64) if modes is None else np.asarray(modes),
        effectiveness=effectiveness or {},
        earliest=None if earliest is None else checked_windows(earliest, at),
    )
    if not failures.classes.shape == failures.modes.shape == at.shape:
        raise InvalidInput(gettext_noop("classes and modes need one entry for each failure."))
    for wrong in failures.classes[~np.isin(failures.classes, CLASSES)][:1].tolist():
        checks.one_of(wrong, CLASSES, "classes")
    lengths = [*ends, *(phase.length for phase in phases)]
    entries = None if trials is None else checked_entries(trials, at, now, lengths)
    failures = failures.where(np.argsort(at, kind="stable"))
    return Programme(tuple(phases), failures, float(now), entries, cumulative)


def closed_on_schedule(phases: Sequence[Phase], now: float, accepted_end: float | None = None) -> list[Phase]:
    """Give each phase but the last an actual end at its planned length, where the test has passed that.

    With an `accepted_end`, the last developmental phase runs until then.
    """
    check_phases([replace(phase, actual_end=None) for phase in phases])
    closed, start = list(phases), 0.0
    for number, phase in enumerate(phases[:-1]):
        end = total([start, phase.length]) if phase.actual_end is None else phase.actual_end
        if phase.actual_end is None and accepted_end and number + 1 == len(growth_phases(phases)):
            end = accepted_end
        if phase.actual_end is None and end >= now:
            break
        closed[number], start = replace(phase, actual_end=end), end
    return closed


def check_phases(phases: Sequence[Phase]) -> None:
    reached: float | None = 0.0
    for number, phase in enumerate(phases):
        checks.positive(phase.length, f"phases[{number}].length")
        checks.not_negative(phase.lag, f"phases[{number}].lag")
        checks.not_negative(phase.actual_end or 0, f"phases[{number}].actual_end")
        checks.one_of(phase.strategy, get_args(Strategy), f"phases[{number}].strategy")
        checks.not_negative(phase.allowed_failures or 0, f"phases[{number}].allowed_failures")
        if number == 0 and phase.operational:
            raise InvalidInput(gettext_noop("A developmental phase must come first."), argument="phases")
        if phase.actual_end is not None and (reached is None or not reached <= phase.actual_end):
            template = gettext_noop("Phase %(number)d cannot end before the one ahead of it has ended.")
            raise InvalidInput(template, argument="phases", number=number + 1)
        reached = phase.actual_end


def growth_phases(phases: Sequence[Phase]) -> list[Phase]:
    """Those up to the last developmental one. A test between two of them is on the plan's clock."""
    last = max((number for number, phase in enumerate(phases) if not phase.operational), default=-1)
    return list(phases[: last + 1])


def total(lengths: Sequence[float]) -> float:
    """A sum without binary noise, so that a test of 0.1 + 0.2 has ended at 0.3."""
    return float(f"{math.fsum(lengths):.15g}")


def elapsed(end: float, start: float) -> float:
    """A difference without binary noise, which is judged at the size of `end`."""
    return round(end - start, 14 - math.floor(math.log10(end))) if start and end > 0 else end - start


def _since(times: Floats, start: float, end: float) -> Floats:
    at, length = held_within(times, start, end), elapsed(end, start)
    return np.where(at == end, length, np.minimum(at - start, length))


def _actual_ends(phases: Sequence[Phase]) -> list[float]:
    return [phase.actual_end for phase in phases if phase.actual_end is not None]


def configurations(phases: Sequence[Phase]) -> list[range]:
    """Runs of phases with no CAP between them. An operational test always stands alone."""
    pairs = enumerate(pairwise(phases), start=1)
    breaks = [n for n, (before, after) in pairs if before.cap or before.operational or after.operational]
    return [range(a, b) for a, b in zip([0, *breaks], [*breaks, len(phases)], strict=True)]
