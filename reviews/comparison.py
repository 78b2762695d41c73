"""The models that suit a system's record, each with its calculator's inputs filled in from it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby, takewhile
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from fracas.choices import ActionState
from fracas.models import Requirement
from growth.methods.checks import Floats
from growth.methods.periods import Period, Programme
from growth.record import ClockedRecord

from .calculators import CALCULATORS

CURVES = ("gompertz", "modified_gompertz", "lloyd_lipow", "logistic")
FLEET_GROUPS = 5


@dataclass(frozen=True)
class Model:
    calculator: str
    inputs: dict[str, Any]
    basis: str = ""  # what it is fitted to, where that is not simply the chosen stretch
    variant: str = ""

    @property
    def key(self) -> str:
        return f"{self.calculator}{self.variant}"


def whole_development(programme: Programme) -> Period:
    """One stretch across the CAPs, up to the first phase that is not developmental."""
    phases = takewhile(lambda phase: not phase.operational, programme.phases)
    return replace(programme, phases=tuple(replace(phase, cap=False) for phase in phases)).periods()[0]


def suited(
    record: ClockedRecord,
    requirement: Requirement,
    period: Period,
    gap: list[float] | None = None,
    break_time: float | None = None,
) -> list[Model]:
    """`gap` and `break_time` are in cumulative test time."""
    programme, confidence = record.programme(requirement), requirement.confidence
    found: list[Model] = []
    if period.length:
        found += _of_trials(record, period) if programme.one_shot else _of_times(period, gap, break_time)
        found += _projections(record, period)
        found += _across_phases(record, programme)
    if not programme.one_shot and len(record.units) > 1 and programme.failures.earliest is None:
        found += _of_units(record, requirement)
    if values := list(record.system.observation_set.filter(voided=False)):
        observed = {"reliability": [each.reliability for each in values]}
        timed = {**observed, "times": [each.time for each in values]}
        found += [
            Model(name, observed if name == "lloyd_lipow" else timed, _("The reliability values"), "_values")
            for name in CURVES
        ]
    return [
        replace(model, inputs={**model.inputs, "confidence": confidence})
        if "confidence" in CALCULATORS[model.calculator].schema.model_fields
        else model
        for model in found
    ]


def _of_times(period: Period, gap: list[float] | None, break_time: float | None) -> Iterator[Model]:
    failures, end = period.failures, period.length
    yield Model("constant_rate", {"failures": len(failures), "test_time": end})
    if (ends := interval_ends(period)) is not None:
        counts = counts_within(period, ends)
        yield Model("crow_amsaa_grouped", {"interval_ends": ends.tolist(), "failures": counts})
        yield Model("duane", {"times": ends.tolist(), "failures": counts})
        return
    timed = {"times": failures.times[failures.times > 0].tolist(), "end_time": end}
    yield Model("crow_amsaa", {**timed, "termination": "time"})
    yield Model("duane", timed)
    if gap:
        yield Model("crow_amsaa_gap", {**timed, "gap": [each - period.start for each in gap]})
    if break_time:
        yield Model("crow_amsaa_change_of_slope", {**timed, "break_time": break_time - period.start})


def _of_trials(record: ClockedRecord, period: Period) -> Iterator[Model]:
    assert period.trials is not None
    failures, ends = period.failures, period.trials
    yield Model("binomial_reliability", {"trials": int(period.length), "failures": len(failures)})
    entries = {"trials": _whole(np.diff(ends, prepend=0)), "failures": counts_within(period, ends)}
    yield Model("crow_discrete", entries, _("Trials as they were logged"))
    stages: dict[str, Any] = entries
    basis = _("Each entry as a stage")
    if ends.size == period.length:
        modes = dict(zip(_whole(failures.times), failures.modes.tolist(), strict=True))
        # A failure with no mode is its own, so it is never discounted as another's repeat.
        results = [f"F{modes[n] or f'_{n}'}" if n in modes else "S" for n in range(1, ends.size + 1)]
        yield Model("failure_discounting", {"results": results})
        stages = {"sequence": "".join(result[0] for result in results)}
        basis = _("The success ratio so far, at each trial")
    else:
        yield Model("crow_mixed", {"cumulative_trials": _whole(ends), "failures": entries["failures"]})
    changes = _configuration_ends(record, period)
    if changes.size > 1:
        grouped = {"trials": _whole(np.diff(changes, prepend=0)), "failures": counts_within(period, changes)}
        yield Model("crow_discrete", grouped, _("By configuration"), "_by_configuration")
        if changes.size > 3:  # a curve has up to four parameters
            stages, basis = grouped, _("By configuration")
    yield from (Model(name, stages, basis) for name in CURVES)


def _projections(record: ClockedRecord, period: Period) -> Iterator[Model]:
    failures, end = period.failures, period.length
    delayed = failures.classes == "BD"
    if not delayed.any():
        return
    known = _events(record, period, failures.classes.tolist())
    if period.trials is not None:
        if period.trials.size == end:
            yield Model("crow_extended_discrete", {**known, "trials": int(end)})
        else:
            yield Model("crow_extended_mixed", {**known, "cumulative_trials": _whole(period.trials)})
    elif (ends := interval_ends(period)) is not None:
        yield Model("crow_extended_grouped", {**known, "interval_ends": ends.tolist()})
    else:
        yield Model("crow_extended", {**known, "end_time": end})
    if period.trials is not None or (failures.classes == "BC").any():
        return  # the maturity models take every fix to be delayed, in continuous time
    modes, first, counts = np.unique(failures.modes[delayed], return_index=True, return_counts=True)
    fefs = [failures.effectiveness[mode] for mode in modes.tolist()]
    shared = {"end_time": end, "a_failures": int((~delayed).sum())}
    if failures.latest is None:
        first_seen = failures.times[delayed][first].tolist()
        yield Model(
            "ampm", {**shared, "first_occurrences": first_seen, "mean_effectiveness": float(np.mean(fefs))}
        )
    yield Model("ampm_stein", {**shared, "failures": counts.tolist(), "effectiveness": fefs})


def _across_phases(record: ClockedRecord, programme: Programme) -> Iterator[Model]:
    whole, basis = whole_development(programme), _("All development")
    closed = sorted({end for end in record.ends[: whole.phases.stop] if 0 < end < whole.end})
    if closed and not programme.one_shot:
        ends = np.array([*closed, whole.end])
        counts = np.bincount(
            np.searchsorted(ends, np.array([*record.ends, whole.end]).clip(max=whole.end))[
                whole.failures.phases
            ],
            minlength=ends.size,
        )
        yield Model("phase_averages", {"phase_ends": ends.tolist(), "failures": counts.tolist()}, basis)

    # Continuous Evaluation calls a mode BD whenever its fix comes later than its failure.
    installed: dict[int, float] = {}
    for fix in record.fixes:
        if fix.installed:
            installed[fix.mode] = max(installed.get(fix.mode, 0), record.time_at(max(fix.installed.values())))
    modes, first = np.unique(whole.failures.modes, return_index=True)
    classes, fixes = {0: "A"}, []
    for pk, seen in zip(modes.tolist(), _known_times(whole)[first].tolist(), strict=True):
        if mode := record.modes.get(pk):
            later = installed.get(pk, 0) > seen and mode.effectiveness is not None
            classes[pk] = "BD" if later else mode.classification
            if classes[pk] == "BD" and installed.get(pk, np.inf) <= whole.end:
                fixes.append({"time": max(installed[pk], seen), "mode": f"M-{mode.number}"})
    if "BD" not in classes.values():
        return
    approved = record.system.correctiveaction_set.filter(voided=False, state=ActionState.APPROVED)
    coming = {pk for pk in approved.values_list("mode", flat=True) if classes.get(pk) == "BD"} - set(
        installed
    )
    known = _events(record, whole, [classes[pk] for pk in whole.failures.modes.tolist()])
    known |= {"fixes": fixes, "phase_ends": closed}
    known["fixed_at_phase_end"] = [f"M-{record.modes[pk].number}" for pk in sorted(coming)]
    basis = _("All development, with the installed and approved fixes")
    if whole.trials is not None:
        yield Model(
            "continuous_evaluation_mixed", {**known, "cumulative_trials": _whole(whole.trials)}, basis
        )
    elif (intervals := interval_ends(whole, closed)) is not None:
        yield Model("continuous_evaluation_grouped", {**known, "interval_ends": intervals.tolist()}, basis)
    else:
        yield Model("continuous_evaluation", {**known, "end_time": whole.end}, basis)


def _of_units(record: ClockedRecord, requirement: Requirement) -> Iterator[Model]:
    """As if they were in the field: each unit on its own clock, whatever the phase."""
    reported, counted = record.reported, record.reported.counted(requirement)
    systems: list[dict[str, Any]] = [
        {
            "end": end,
            "times": reported.ages[counted & (reported.units == unit) & (reported.ages > 0)].tolist(),
        }
        for unit, log in record.logs.items()
        if (end := float(log.test_times.max()))
    ]
    if len(systems) > 1:
        yield Model(
            "repairable_systems", {"systems": systems}, _("Each unit by its own test time, all phases")
        )
        ends = np.linspace(0, sum(each["end"] for each in systems), FLEET_GROUPS + 1)[1:].tolist()
        yield Model("fleet", {"systems": systems, "group_ends": ends}, _("The units end to end, all phases"))


def _events(record: ClockedRecord, period: Period, classes: list[str]) -> dict[str, Any]:
    modes = period.failures.modes.tolist()
    names = {pk: f"M-{record.modes[pk].number}" for pk in set(modes) if pk}
    times = _known_times(period)
    events = [
        {"time": time, "class": kind, **({"mode": names[mode]} if mode else {})}
        for time, kind, mode in zip(
            times.tolist() if period.trials is None else _whole(times), classes, modes, strict=True
        )
    ]
    delayed = {mode for mode, kind in zip(modes, classes, strict=True) if kind == "BD"}
    return {"events": events, "effectiveness": {names[pk]: record.modes[pk].effectiveness for pk in delayed}}


def _known_times(period: Period) -> Floats:
    """A counted failure's is the end of its window."""
    return period.failures.times if period.failures.latest is None else period.failures.latest


def interval_ends(period: Period, also: list[float] | None = None) -> Floats | None:
    """Ends that no counted failure's window reaches across; None if every time is exact."""
    earliest, latest = period.failures.earliest, period.failures.latest
    if earliest is None or latest is None:
        return None
    counted = earliest < latest
    starts, stops = np.sort(earliest[counted]), np.sort(latest[counted])
    edges = np.unique([*starts, *stops, *(also or []), period.length])
    spanned = np.searchsorted(starts, edges) > np.searchsorted(stops, edges, side="right")
    return np.asarray(edges[(edges > 0) & ~spanned])


def counts_within(period: Period, ends: Floats) -> list[int]:
    return _whole(np.bincount(np.searchsorted(ends, _known_times(period)), minlength=ends.size))


def _configuration_ends(record: ClockedRecord, period: Period) -> Floats:
    line = record.timeline
    assert line.trials is not None
    runs = groupby(
        zip(line.configurations or [], line.trials.tolist(), strict=True), key=lambda entry: entry[0]
    )
    ends = [[*run][-1][1] for _unit, run in runs]
    inside = [end for end in ends if period.start < end < period.end]
    return np.array([end - period.start for end in (*inside, period.end)])


def _whole(values: Any) -> list[int]:
    return [round(value) for value in values.tolist()]
