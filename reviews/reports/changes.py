"""Why the demonstrated level has moved since the last report, so that growth by recounting cannot hide."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter

import numpy as np

from fracas.choices import Score
from growth.methods.demonstrated import tally

from .inputs import Row, Tables, until
from .restoring import Restored

SCORING = ("score", "severity", "voided")


@dataclass(frozen=True)
class Split:
    """The demonstrated MTBF as each kind of change is let in, in turn. None where there is no failure."""

    reported: float | None  # in the last report
    recomputed: float | None  # from that report's record, by this version of the product
    rescored: float | None  # with its failures scored, voided and counted as they are now
    corrected: float | None  # with whatever else has been entered or changed up to its cut-off
    run_on: float | None  # with the test time since, had nothing failed
    present: float | None  # with the new failures
    unrescored: float | None  # the present figure, had nothing been rescored
    all_new_counted: float | None  # and had no new failure been scored out or voided
    new_period: bool


class Changes:
    def __init__(self, previous: Row, now: Restored) -> None:
        self.previous, self.now = previous, now
        self.before: Tables = previous["record"]
        self.figures: dict[int, Row] = {each["id"]: each for each in previous["figures"]}
        was, failures = {row["id"]: row for row in self.before["failures"]}, now.tables["failures"]
        self.pairs = [(was.pop(row["id"]), row) for row in failures if row["id"] in was]
        self.old = [row["id"] for _was, row in self.pairs]
        known = set(self.old)
        self.new = [row for row in failures if row["id"] not in known]
        # Moved to a day after the cut-off, or taken out with their import.
        self.withdrawn = [row for row in was.values() if not row["voided"]]
        self.rescored = [(a, b) for a, b in self.pairs if any(a[name] != b[name] for name in SCORING)]
        self.new_left_out = [row for row in self.new if row["voided"] or row["score"] == Score.NOT_RELEVANT]

    def split(self, requirement: int) -> Split | None:
        """None for a requirement that the last report did not have."""
        if requirement not in self.figures:
            return None
        start = self.now.record.programme(self.now.requirements[requirement]).current_period().start
        return Split(
            reported=self.figures[requirement]["demonstrated_mtbf"],
            recomputed=_level(self._then, requirement),
            rescored=_level(self._rescored, requirement),
            corrected=_level(self._corrected, requirement, self.old),
            run_on=_level(self.now, requirement, self.old),
            present=_level(self.now, requirement),
            unrescored=_level(self.unrescored, requirement),
            all_new_counted=_level(self._all_new_counted, requirement),
            new_period=start > 0 and start >= self.figures[requirement]["test_time"],
        )

    @cached_property
    def _then(self) -> Restored:
        return Restored(self.before)

    @cached_property
    def _rescored(self) -> Restored:
        scores = {was["id"]: row for was, row in self.rescored}
        scores |= {row["id"]: row | {"voided": True} for row in self.withdrawn}
        return Restored(_scored(self.before, scores, self.now.tables))

    @cached_property
    def _corrected(self) -> Restored:
        return Restored(until(self.now.tables, self.previous["cut_at"]))

    @cached_property
    def unrescored(self) -> Restored:
        """The present record, with the last report's failures counted as they were in it."""
        return Restored(_scored(self.now.tables, {row["id"]: was for was, row in self.rescored}, self.before))

    @cached_property
    def _all_new_counted(self) -> Restored:
        counted = {"score": Score.UNSCORED.value, "severity": "", "voided": False}
        scores = {row["id"]: counted for row in self.new_left_out}
        return Restored(_scored(self.now.tables, scores, self.now.tables)) if scores else self.now


def _scored(tables: Tables, scores: dict[int, Row], rules: Tables) -> Tables:
    """The tables with these scores, and with the severities that the requirements in `rules` count."""
    back = [row for row in tables["failures"] if row["voided"] and not scores.get(row["id"], row)["voided"]]
    changed = {number: {name: row[name] for name in SCORING} for number, row in scores.items()}
    for row, meter in _meters_that_fit(tables, back):
        changed[row["id"]] |= {"meter": meter, "since_meter": None}
    lowest = {row["id"]: row["lowest_severity"] for row in rules["requirements"]}

    def restored(table: str, link: str) -> list[Row]:
        """A failure that is no longer voided brings back what was voided with it."""
        needed = {row[link] for row in back}
        return [row | {"voided": False} if row["id"] in needed else row for row in tables[table]]

    return tables | {
        "failures": [row | changed[row["id"]] if row["id"] in changed else row for row in tables["failures"]],
        "trials": restored("trials", "trial"),
        "units": restored("units", "unit"),
        "requirements": [
            row | {"lowest_severity": lowest.get(row["id"], row["lowest_severity"])}
            for row in tables["requirements"]
        ],
    }


def _meters_that_fit(tables: Tables, voided: list[Row]) -> Iterator[tuple[Row, float]]:
    """Each of these whose meter its unit's other records contradict, with the nearest that they allow.

    A mistyped meter is a usual reason for voiding, and would come back as test time.
    """
    when, logs = itemgetter("known_at"), {row["unit"]: list[Row]() for row in voided}
    if not logs:
        return
    for row in sorted([*tables["failures"], *tables["readings"]], key=itemgetter("known_at", "meter")):
        if row["unit"] in logs and not row["voided"]:
            logs[row["unit"]].append(row)
    for row in voided:
        log, meter = logs[row["unit"]], row["meter"]
        if earlier := bisect_left(log, when(row), key=when):
            last = log[earlier - 1]
            meter = max(meter, last["meter"] if last.get("new_meter") is None else last["new_meter"])
        if (later := bisect_right(log, when(row), key=when)) < len(log):
            meter = min(meter, log[later]["meter"])
        if meter != row["meter"]:
            yield row, meter


def _level(restored: Restored, requirement: int, only: list[int] | None = None) -> float | None:
    record = restored.record
    keep = None if only is None else np.isin(record.reported.numbers, only)
    counted = tally(record.programme(restored.requirements[requirement], keep).current_period())
    return float(counted.mtbf().item()) if counted.failures and counted.length > 0 else None
