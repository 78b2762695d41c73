"""Reads a system's record and lays it on the test clock. Nothing derived here is ever written back."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fracas.choices import ModeClass, PhaseKind, Score
from fracas.models import Mode, Phase, Requirement, Revision, System, Unit

from . import methods
from .fixes import fixes, spent
from .methods import clock
from .methods.checks import Floats, Integers
from .methods.periods import Failures, Programme

DECIMALS = 6  # sums of typed meters, without binary noise

_COLUMNS = ("unit", "known_at", "occurred_at", "meter")


@dataclass(frozen=True)
class Reported:
    """Every failure that is not voided, in order of cumulative test time."""

    times: Floats
    phases: Integers
    units: Integers
    moments: Floats  # NaN if undated
    modes: Integers  # 0 for none
    subsystems: Integers  # 0 for none
    scores: NDArray[np.str_]
    severities: NDArray[np.str_]

    @property
    def relevant(self) -> NDArray[np.bool_]:
        """An unscored failure counts until it is scored out."""
        return np.asarray(self.scores != Score.NOT_RELEVANT.value)

    @property
    def unscored(self) -> NDArray[np.bool_]:
        return np.asarray(self.scores == Score.UNSCORED.value)

    def counted(self, requirement: Requirement) -> NDArray[np.bool_]:
        return self.unscored | (self.relevant & np.isin(self.severities, requirement.severities))


class ClockedRecord:
    """One system's record at one revision. Build it inside `fracas.models.snapshot()`."""

    def __init__(self, system_id: int) -> None:
        self.revision = Revision.objects.get(system_id=system_id).number
        self.system = system = System.objects.get(pk=system_id)
        self.requirements = list(system.requirements())
        self.phases = list(system.phases())
        self.units = list(system.unit_set.filter(voided=False))
        self.modes: dict[int, Mode] = system.mode_set.in_bulk()

        readings, failures = defaultdict(list), defaultdict(list)
        for reading in system.reading_set.filter(voided=False).order_by().values_list(*_COLUMNS, "new_meter"):
            readings[reading[0]].append(reading)
        scored = ("mode", "subsystem", "score", "severity")
        for failure in system.failure_set.filter(voided=False).order_by("pk").values_list(*_COLUMNS, *scored):
            failures[failure[0]].append(failure)

        self.logs = {unit.pk: _log(unit, readings[unit.pk], failures[unit.pk]) for unit in self.units}
        rows = [row for unit in self.units for row in failures[unit.pk]]
        self.undated = sum(
            row[2] is None for unit in self.units for row in readings[unit.pk] + failures[unit.pk]
        )
        self.undated += sum(
            not unit.entered_at and self.logs[unit.pk].moments.size > 1 for unit in self.units
        )

        closed = [phase for phase in self.phases if phase.ended_at]
        self.closings = [
            phase.ended_at.timestamp() for phase in closed if phase.ended_at and phase.end_test_time is None
        ]
        run = (clock.side_by_side if self.undated else clock.by_date)(list(self.logs.values()), self.closings)
        self.now = round(run.now, DECIMALS)
        times = np.minimum(run.times.round(DECIMALS), self.now)
        self.ends, phases = _place(closed, run, times, self.now)

        order = np.lexsort((times, phases))

        def column(number: int, kind: Any, missing: object = 0) -> NDArray[Any]:
            return np.array([row[number] or missing for row in rows], dtype=kind)[order]

        self.reported = Reported(
            times=times[order],
            phases=phases[order],
            units=column(0, np.int64),
            moments=np.array([row[2].timestamp() if row[2] else np.nan for row in rows])[order],
            modes=column(4, np.int64),
            subsystems=column(5, np.int64),
            scores=column(6, str, ""),
            severities=column(7, str, ""),
        )
        self.fixes = fixes(system, self.reported.modes, self.reported.units, self.reported.moments)
        self.spent = spent(self.fixes, len(rows))

    @property
    def rule(self) -> str:
        """How the units' times were put on one clock."""
        if sum(bool(log.test_times.any()) for log in self.logs.values()) <= 1:
            return "one_unit"
        return "side_by_side" if self.undated else "by_date"

    def times_at(self, moments: Floats, unit_id: int | None = None) -> Floats:
        """The test time of one unit, or of all, at moments in seconds since 1970."""
        logs = [self.logs[unit_id]] if unit_id else self.logs.values()
        times = np.zeros(moments.size)
        for log in logs:
            times += log.reached(moments) if self.undated else log.interpolated(moments, self.closings)
        return times.round(DECIMALS)

    def time_at(self, moment: float, unit_id: int | None = None) -> float:
        return float(self.times_at(np.array([moment]), unit_id)[0])

    def programme(self, requirement: Requirement, keep: NDArray[np.bool_] | None = None) -> Programme:
        """The test as one requirement counts it, narrowed to the failures in `keep`."""
        counted = self.reported.counted(requirement)
        counted = counted if keep is None else counted & keep
        modes = self.reported.modes[counted]
        names, index = np.unique(modes, return_inverse=True)
        classes = [self.modes[name].classification if name else ModeClass.A.value for name in names.tolist()]
        of_failure = np.array(classes, dtype="U2")[index]
        failures = Failures(
            times=self.reported.times[counted],
            phases=self.reported.phases[counted],
            # A delayed fix that is already in cannot be projected a second time.
            classes=np.where(self.spent[counted] & (of_failure == "BD"), "A", of_failure),
            modes=modes,
            effectiveness={
                pk: mode.effectiveness for pk, mode in self.modes.items() if mode.effectiveness is not None
            },
        )
        ends = [*self.ends, *[None] * len(self.phases)]
        phases = tuple(_phase(phase, end, requirement) for phase, end in zip(self.phases, ends, strict=False))
        return Programme(phases, failures, self.now)


def _log(unit: Unit, readings: list[tuple[Any, ...]], failures: list[tuple[Any, ...]]) -> clock.UnitLog:
    """A unit's test time at each record: its meter less that on entry, carried across replacements."""
    rows = failures + readings
    moments = np.array([row[1].timestamp() for row in rows])
    replaced = sorted((row[1].timestamp(), row[3] - row[4]) for row in readings if row[4] is not None)
    carried = np.cumsum([0.0, *(gap for _at, gap in replaced)])
    earlier = np.searchsorted([at for at, _gap in replaced], moments)
    times = (np.array([row[3] for row in rows]) + carried[earlier] - unit.entry_meter).round(DECIMALS)
    entry = (
        unit.entered_at.timestamp() if unit.entered_at else moments.min(initial=unit.created_at.timestamp())
    )
    moments, times = np.append(moments, entry), np.append(times, 0.0)
    order = np.lexsort((times, moments))
    return clock.UnitLog(moments[order], times[order], np.argsort(order)[: len(failures)])


def _place(closed: list[Phase], run: clock.Clock, times: Floats, now: float) -> tuple[list[float], Integers]:
    """The cumulative test time at which each closed phase ended, and the phase of each failure."""
    ends, phases, dated = [0.0], np.zeros(times.size, dtype=np.int64), 0
    for number, phase in enumerate(closed):
        if phase.end_test_time is None:
            end, later = round(float(run.closings[dated]), DECIMALS), run.closings_before > dated
            dated += 1
        else:
            end = min(phase.end_test_time, now)
            later = times > end
        ends.append(max(end, ends[-1]))
        phases[later & (phases == number)] = number + 1
    return ends[1:], phases


def _phase(phase: Phase, end: float | None, requirement: Requirement) -> methods.Phase:
    anothers = phase.requirement_id not in (None, requirement.pk)
    strategy: Any = phase.strategy
    return methods.Phase(
        length=phase.length,
        strategy=strategy,
        cap=phase.cap,
        lag=phase.lag,
        operational=phase.kind != PhaseKind.DEVELOPMENTAL,
        actual_end=end,
        judged=phase.kind != PhaseKind.TRAINING and not anothers,
        allowed_failures=phase.allowed_failures,
        degraded=phase.kind != PhaseKind.DEMONSTRATION,
    )
