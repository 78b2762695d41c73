"""A report's frozen inputs: all that it is worked out from, with no database id in it.

This is a stored format, which docs/reports.md describes. Every later version must still read it.
"""

import json
from dataclasses import dataclass, fields
from datetime import UTC, datetime
from typing import Any, Self

from django.db import models
from django.utils.translation import gettext as _

from fracas.models import (
    CorrectiveAction,
    Failure,
    Installation,
    Mode,
    Phase,
    Reading,
    Requirement,
    Subsystem,
    System,
    Trial,
    Unit,
)
from planning.models import Decision, Plan, RiskLimit

FORMAT, VERSION = "open-fracas-report-inputs", 1

Row = dict[str, Any]
Tables = dict[str, list[Row]]

# Each table's model and columns. Every row also has an `id`, which links to it hold: its number if it has
# one, else its place in the order of entry. A link to a person holds the user name.
TABLES: dict[str, tuple[type[models.Model], str]] = {
    "system": (System, "key name description life_unit time_zone marking simulated"),
    "requirements": (
        Requirement,
        "name target_mtbf target_reliability mission_time lowest_severity confidence criterion cumulative "
        "voided",
    ),
    "subsystems": (Subsystem, "name parent"),
    "units": (Unit, "serial entry_meter entered_at on_test created_at voided"),
    "phases": (
        Phase,
        "position name planned_length strategy cap lag kind extension requirement allowed_failures design "
        "units_needed time_per_unit ended_at end_test_time voided",
    ),
    "modes": (Mode, "number name subsystem root_cause classification effectiveness voided"),
    "readings": (Reading, "unit meter new_meter occurred_at known_at voided"),
    "trials": (Trial, "number unit count article occurred_at known_at voided"),
    "failures": (
        Failure,
        "number unit trial meter since_meter occurred_at known_at description subsystem mode "
        "score severity charged_to score_reason voided",
    ),
    "actions": (CorrectiveAction, "number mode title owner due_on state no_fix_reason voided"),
    "installations": (Installation, "action unit installed_at voided"),
    "plans": (
        Plan,
        "number requirement model name initial_mtbf goal_mtbf initial_reliability goal_reliability ms fef "
        "acceptance degradation predecessor_mtbf improvement development_risk start_time growth_rate "
        "start_share pilot_growth_rate pilot_start_share starts_on per_month phases curve baselined_at "
        "baselined_by",
    ),
    "risk_limits": (RiskLimit, "item medium high"),
    "decisions": (Decision, "requirement course situation terms chance reason decided_by created_at"),
}


class ReportError(Exception):
    """A report cannot be made or read, for a reason that the message gives."""


@dataclass(frozen=True)
class Inputs:
    number: int | None  # None for one that was only written to a file
    cut_off: str
    cut_at: str  # the last moment reported: the end of that day, or the reading of the record if sooner
    known: str
    known_at: str  # the moment as of which the record was read
    occasion: str
    criteria: str
    decision: str
    remarks: str
    prepared_by: str
    prepared_at: str
    product_version: str
    extension_limit: float
    undated_left_out: int  # records with no date that were entered after the cut-off
    record: Tables  # those of TABLES, and "alerts", "rescorings" and "voidings"
    previous: Row | None = None  # the last issued report: number, cut_off, cut_at, checksum, figures, record
    issued_by: str = ""
    issued_at: str | None = None

    def dump(self) -> bytes:
        content = {"format": FORMAT, "version": VERSION, **vars(self), "record": _packed(self.record)}
        if self.previous:
            content["previous"] = {**self.previous, "record": _packed(self.previous["record"])}
        return as_json(content)

    @classmethod
    def load(cls, data: bytes) -> Self:
        try:
            content = json.loads(data)
            if (content["format"], content["version"]) != (FORMAT, VERSION):
                message = _("These inputs are in format %(found)s; this version reads format %(known)d.")
                raise ReportError(message % {"found": content["version"], "known": VERSION})
            for part in filter(None, (content, content["previous"])):
                part["record"] = _unpacked(part["record"])
            return cls(**{field.name: content[field.name] for field in fields(cls)})
        except (ValueError, KeyError, TypeError, AttributeError):
            raise ReportError(_("These are not the inputs of a review report.")) from None


def as_json(content: object) -> bytes:
    return json.dumps(content, ensure_ascii=False, separators=(",", ":")).encode()


def instant(moment: datetime) -> str:
    """Always in UTC and of one length, so that these texts sort as the times do."""
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


def until(tables: Tables, cut_at: str) -> Tables:
    """The test as it was at a moment: what came later has not happened yet."""

    def by_then(table: str, column: str) -> list[Row]:
        return [row for row in tables[table] if (row[column] or "") <= cut_at]

    still_open = {"ended_at": None, "end_test_time": None}
    events = {table: by_then(table, "known_at") for table in ("failures", "readings", "trials")}
    entered = {row["id"] for row in by_then("units", "entered_at")}
    # A voided failure may be dated before its unit's entry, and still needs its name.
    kept = entered | {row["unit"] for row in events["failures"]}
    return tables | {
        **events,
        "units": [
            row if row["id"] in entered else row | {"voided": True}
            for row in tables["units"]
            if row["id"] in kept
        ],
        "installations": by_then("installations", "installed_at"),
        "phases": [row | still_open if (row["ended_at"] or "") > cut_at else row for row in tables["phases"]],
    }


def _packed(tables: Tables) -> Row:
    return {
        name: {"columns": list(rows[0]) if rows else [], "rows": [list(row.values()) for row in rows]}
        for name, rows in tables.items()
    }


def _unpacked(tables: Row) -> Tables:
    return {
        name: [dict(zip(table["columns"], row, strict=True)) for row in table["rows"]]
        for name, table in tables.items()
    }
