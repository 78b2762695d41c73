"""A table as the records that it holds: failures, readings, trials, modes or actions."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo
from typing import Any

from . import limits
from .cells import Findings, read_fields
from .choices import Choices
from .columns import Columns, match_columns
from .dates import is_date
from .entries import rows_wanted, unit_names
from .errors import Message, Question, ReadError, gettext_noop, listed
from .events import code
from .fields import DETAILS, Kind
from .files import read_table
from .headers import header
from .lines import Line, meter_lines
from .log import FailureLog, log_part
from .matching import match_details, told_columns
from .numbers import is_number
from .serials import respelled
from .tables import Table
from .trials import trial_lines
from .vocabulary import YES_OR_NO
from .words import key

_SHEET_NAMES: dict[str, Kind] = {"failures": "failures", "counts": "failures", "readings": "readings"}
_NEEDED = {"modes": ("name",), "actions": ("title", "mode")}


@dataclass
class Sheet:
    """As far as it could be read. Its lines and values are whole only if the findings are clear."""

    findings: Findings = field(default_factory=Findings)
    table: Table = field(default_factory=lambda: Table([], []))
    kind: Kind | None = None
    fields: dict[int, str] = field(default_factory=dict)  # by column
    values: dict[str, dict[int, Any]] = field(default_factory=dict)  # by field, then by row
    lines: list[Line] = field(default_factory=list)  # unit by unit and oldest first; trials in order
    log: FailureLog | None = None  # without its units, which are in the lines

    def get(self, name: str, row: int, default: Any = "") -> Any:
        return self.values[name].get(row, default) if name in self.values else default

    def column(self, name: str) -> str:
        """What the file calls a field."""
        return next((self.table.name(index) for index, each in self.fields.items() if each == name), "")


def open_sheet(content: bytes, choices: Choices) -> Sheet:
    sheet = Sheet()
    with sheet.findings.collecting():
        sheet.table = read_table(content, choices)
    return sheet


def read_sheet(
    sheet: Sheet, choices: Choices, one_shot: bool = False, zone: tzinfo = UTC, serials: Collection[str] = ()
) -> None:
    """Fill in an opened sheet. A date that names no zone is in `zone`. `serials` are the stored units'."""
    findings = sheet.findings
    if sheet.table.doubt:
        findings.add(sheet.table.doubt)
    with findings.collecting():
        sheet.kind = kind = choices.kind or _kind(sheet.table, choices, one_shot, findings)
        choices = replace(choices, kind=kind)
        if kind in ("failures", "readings"):
            _read_log(sheet, choices, zone, serials)
        else:
            _read_list(sheet, kind, choices, zone, serials)
        _note_unused(sheet)
        if not sheet.table.rows:
            findings.problem(gettext_noop("The sheet has a header and no rows."))


def _note_unused(sheet: Sheet) -> None:
    table, findings = sheet.table, sheet.findings
    unmatched = (index for index in range(len(table.headers)) if index not in sheet.fields)
    firsts = {index: next((cell for cell in table.column(index) if cell != ""), "") for index in unmatched}
    unused = {table.name(index): cell for index, cell in firsts.items() if cell != ""}
    if unused:
        findings.note(gettext_noop("Columns not imported: %(columns)s."), columns=listed(unused, 20))
    texts = [name for name, cell in unused.items() if not (is_number(cell) or is_date(cell))]
    if texts and sheet.kind == "failures" and not sheet.column("description"):
        template = gettext_noop(
            "No column was found that says what happened, so the failures get no description. "
            "These columns hold text, and are left out: %(columns)s."
        )
        findings.notes.insert(0, Message(template, columns=listed(texts, 20)))


def _kind(table: Table, choices: Choices, one_shot: bool, findings: Findings) -> Kind:
    roles = [header(name).role for name in table.headers]
    found = {kind: match_details(table, kind, {}) for kind in DETAILS}
    timed = "time" in roles or "time" in choices.columns.values() or choices.time_column is not None
    if not timed and not choices.calendar:
        if {"title", "mode"} <= found["actions"].keys() and "unit" not in roles:
            return "actions"
        eventful = (
            "date" in (*roles, *choices.columns.values())
            or "outcome" in found["trials"]
            or "trials" in found["trials"]
        )
        if "name" in found["modes"] and not eventful:
            return "modes"
    if one_shot:
        return "trials"
    if named := _SHEET_NAMES.get(key(table.sheet or "")):
        return named
    columns = match_columns(table, replace(choices, kind="failures"), timed=False)
    # A list of readings may have a column System too.
    details = {
        name for name, index in columns.details.items() if (name, roles[index]) != ("subsystem", "unit")
    }
    about_failures = details - {"new_meter", "voided"} or columns.counts or columns.relevant
    if about_failures or columns.event is not None:
        return "failures"
    if "new_meter" in columns.details:
        return "readings"
    metered = any(header(name).role == "time" and header(name).kind == "meter" for name in table.headers)
    says_failure = re.search("fail|event|between|tbf|gap|고장", " ".join(table.headers), re.IGNORECASE)
    if timed and (metered or columns.date is not None) and not says_failure:
        template = gettext_noop("Nothing shows whether each row is a failure or only a reading of the meter.")
        findings.add(Question("kind", ("failures", "readings"), template))
    return "failures"


def _rows(sheet: Sheet, columns: Columns, choices: Choices, serials: Collection[str]) -> Table:
    table = sheet.table
    with sheet.findings.collecting():  # and read on, so that the other questions come at the same time
        table = respelled(table, columns.unit, choices, serials)
    return rows_wanted(table, columns, choices)


def _read_log(sheet: Sheet, choices: Choices, zone: tzinfo, serials: Collection[str]) -> None:
    findings = sheet.findings
    try:
        columns = match_columns(sheet.table, choices, serials=serials)
    except Question:
        sheet.fields = match_columns(sheet.table, choices, timed=False, serials=serials).fields()
        raise
    sheet.fields = columns.fields()
    table = _rows(sheet, columns, choices, serials)
    timing = {"date": columns.date, "time_of_day": columns.time_of_day}
    positions = columns.details | {name: index for name, index in timing.items() if index is not None}
    sheet.values = read_fields(table, positions, choices, zone, findings)
    sheet.values["relevant"] = {
        row: True
        for index in columns.relevant
        for row, cell in zip(table.numbers, table.column(index), strict=True)
        if YES_OR_NO.get(code(cell)) == "yes"
    }
    if not table.rows:
        findings.notes += table.notes
        return
    log = log_part(table, columns, choices)
    findings.notes += log.notes
    if len(log.units) == 1 and not log.units[0].name:  # on a shared clock, the rows may still name units
        names = zip(table.numbers, unit_names(table, columns), strict=True)
        sheet.values["article"] = {row: name for row, name in names if name}
    sheet.lines = [line for unit in log.units for line in meter_lines(unit, log, sheet.values, choices)]
    sheet.log = replace(log, units=[])


def _read_list(sheet: Sheet, kind: Kind, choices: Choices, zone: tzinfo, serials: Collection[str]) -> None:
    positions = match_details(sheet.table, kind, told_columns(sheet.table, choices, kind))
    sheet.fields = {index: name for name, index in positions.items()}
    table = _rows(sheet, Columns((), unit=positions.get("unit"), details=positions), choices, serials)
    sheet.findings.notes += table.notes
    sheet.values = read_fields(table, positions, choices, zone, sheet.findings)
    if kind == "trials":
        sheet.lines = trial_lines(table, positions, sheet.values, choices, sheet.findings)
        if sum(line.failures for line in sheet.lines) > limits.MOST_ROWS:
            template = gettext_noop("The sheet has more than the limit of %(limit)s failures.")
            raise ReadError(template, limit=f"{limits.MOST_ROWS:,}")
        return
    for name in _NEEDED[kind]:
        if name not in positions:
            template = gettext_noop(
                "A sheet of %(kind)s needs a column for the %(field)s, and none was found."
            )
            raise ReadError(template, kind=kind, field="fix" if name == "title" else name)
        for row in table.numbers:
            if not sheet.get(name, row):
                template = gettext_noop("Row %(row)d, column %(column)s is empty.")
                sheet.findings.problem(template, row=row, column=table.name(positions[name]))
    sheet.lines = [Line(row, "", "reading") for row in table.numbers]
