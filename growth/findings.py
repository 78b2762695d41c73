"""What the pages show beyond the estimates themselves, as plain data to be stored with them."""

from dataclasses import asdict
from typing import Any

import numpy as np

from fracas.choices import ModeClass
from fracas.models import Requirement

from .methods import Programme
from .methods.checks import Integers
from .methods.demonstrated import demonstrated, tally
from .methods.discovery import discovery
from .methods.estimates import mode_gains, track
from .methods.fix_check import fix_check
from .record import ClockedRecord
from .timeline import DECIMALS

PARETO_BARS = 15
CALENDAR_POINTS = 40
PACE_DAYS = 30
DAY = 86_400


def of_system(record: ClockedRecord) -> dict[str, Any]:
    relevant = record.reported.relevant
    modes = record.reported.modes[relevant]
    # A failure that names no subsystem takes its mode's.
    keys, index = np.unique(modes, return_inverse=True)
    of_key = [record.modes[key].subsystem_id or 0 if key else 0 for key in keys.tolist()]
    of_mode, series = np.array(of_key, dtype=np.int64)[index], calendar(record)
    own = record.reported.subsystems[relevant]
    return {
        "rule": record.rule,
        "undated": record.undated,
        "units": len(record.units),
        "phase_ends": record.ends,
        "phases": _spans(record),
        "calendar": series,
        "pace": pace(record, series),
        "by_mode": _pareto(modes),
        "by_subsystem": _pareto(np.where(own > 0, own, of_mode)),
        "relevant": int(relevant.sum()),
        "fix_checks": _fix_checks(record),
    }


def of_requirement(record: ClockedRecord, requirement: Requirement, programme: Programme) -> dict[str, Any]:
    counted, confidence = record.reported.counted(requirement), requirement.confidence
    period = programme.current_period()
    unscored, backlog = int((counted & record.reported.unscored).sum()), None
    if unscored:
        without = record.without_unscored(requirement).current_period()
        if without.phases == period.phases and len(without.failures) < len(period.failures):
            backlog = asdict(demonstrated(tally(without), confidence))
    unfixed, counts = np.unique(period.failures.modes[period.failures.classes == "A"], return_counts=True)
    return {
        "track": [vars(point) for point in track(programme, confidence)],
        "discovery": [vars(point) for point in discovery(programme)],
        "gains": [vars(gain) for gain in mode_gains(period)],
        "unscored": unscored,
        "without_unscored": backlog,
        "without_mode": int((programme.failures.modes == 0).sum()),
        "spent": sum(
            count
            for mode, count in zip(unfixed.tolist(), counts.tolist(), strict=True)
            if mode and record.modes[mode].classification == ModeClass.BD
        ),
        "not_counted": int((~counted).sum()),
    }


def calendar(record: ClockedRecord) -> list[tuple[float, float]]:
    """Cumulative test time against the date, in seconds since 1970; empty without dates."""
    running = [log for log in record.logs.values() if log.test_times.any()]
    if record.undated or not running:
        return []
    first, last = min(log.moments[0] for log in running), max(log.moments[-1] for log in running)
    moments = np.union1d(
        np.linspace(first, last, CALENDAR_POINTS), [at for at in record.closings if at < last]
    )
    return list(zip(moments.tolist(), record.times_at(moments).tolist(), strict=True))


def pace(record: ClockedRecord, series: list[tuple[float, float]] | None = None) -> float | None:
    """Test time a day over the last 30 days of running, or over the whole test if it is younger or idle."""
    series = series or calendar(record)
    if not series or series[-1][0] - series[0][0] < DAY:
        return None
    first, last = series[0][0], series[-1][0]
    since = max(first, last - PACE_DAYS * DAY)
    gained = record.now - record.time_at(since)
    return gained / (last - since) * DAY if gained > 0 else record.now / (last - first) * DAY


def _spans(record: ClockedRecord) -> list[dict[str, Any]]:
    """Where each phase lies on the clock: as run, or as now planned."""
    spans, start = [], 0.0
    for number, phase in enumerate(record.phases):
        end = record.ends[number] if phase.ended_at else max(start + phase.length, record.now)
        spans.append({"name": phase.name, "kind": phase.kind, "cap": phase.cap, "start": start, "end": end})
        start = end
    return spans


def _pareto(keys: Integers) -> list[tuple[int, int]]:
    names, counts = np.unique(keys, return_counts=True)
    top = np.argsort(-counts, kind="stable")[:PARETO_BARS]
    return list(zip(names[top].tolist(), counts[top].tolist(), strict=True))


def _fix_checks(record: ClockedRecord) -> dict[str, Any]:
    """For each installed fix, its mode's failures and the test time, with the fix and without."""
    checks, relevant = {}, record.reported.relevant
    for fix in record.fixes:
        if fix.installed:
            own = relevant[fix.failures]
            run = (
                record.logs[unit].test_times.max() - record.time_at(at, unit)
                for unit, at in fix.installed.items()
            )
            since, after = min(round(float(sum(run)), DECIMALS), record.now), int((own & fix.after).sum())
            confidence = record.requirements[0].confidence
            checks[str(fix.action)] = asdict(
                fix_check(int(own.sum()) - after, record.now - since, after, since, confidence)
            )
            # Of a failure with no date, no one can say whether it came before its fix or after.
            undated = np.isnan(record.reported.moments[fix.failures]) & own
            checks[str(fix.action)]["undated"] = bool(undated.any())
    return checks
