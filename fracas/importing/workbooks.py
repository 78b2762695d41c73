"""The workbooks that an import offers: a template to fill in, and the list of a file's problems."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter
from django.utils.translation import gettext as _

from ..choices import ActionState, Charge, ModeClass, Severity
from ..models import System

_DATES = ("When", "Due", "Installed")
_PREPARED_ROWS = 5_000
_OFFERED = {
    "Event": ["Failure", "Start", "End", "Reading", "New meter", "Excluded"],
    "Severity": Severity.values,
    "Relevant": ["yes", "no"],
    "Charged to": Charge.values,
    "Class": ModeClass.values,
    "State": ActionState.values,
    "Outcome": ["Success", "Failure", "No test"],
}


def template(system: System) -> bytes:
    """It has headers and no examples, which would be imported if they were left in."""
    meter = f"Meter ({system.life_unit})"
    report = ["What happened", "Mode", "Subsystem", "Part", "Severity"]
    failures = [
        "Unit",
        "When",
        meter,
        "Event",
        *report,
        "Relevant",
        "Charged to",
        "Repair",
        "Repair time in hours",
    ]
    sheets: dict[str, list[str]] = {
        "Failures": failures,
        "Readings": ["Unit", "When", meter, "New meter"],
        "Counts": ["Unit", "When", meter, "Failures in interval", "What happened"],
    }
    if system.one_shot:
        trial = ["Configuration", "When", "Outcome", "Trials", "Failures", "Serial or lot number", "Notes"]
        sheets = {"Trials": [*trial, *report]}
    sheets["Modes"] = ["Name", "Class", "Fix effectiveness (FEF)", "Subsystem", "Root cause"]
    sheets["Actions"] = [
        "Mode",
        "Fix",
        "Details",
        "Owner",
        "Due",
        "State",
        "Installed on",
        "Installed",
        "Verification",
    ]
    content = io.BytesIO()
    with _book(content) as book:
        dated = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        for name, headers in sheets.items():
            sheet = _sheet(book, name, headers)
            for index, header in enumerate(headers):
                sheet.set_column(index, index, max(len(header) + 4, 18), dated if header in _DATES else None)
                if header in _OFFERED:
                    offer = {"validate": "list", "source": _OFFERED[header], "error_type": "warning"}
                    sheet.data_validation(1, index, _PREPARED_ROWS, index, offer)
    return content.getvalue()


def problems(found: Iterable[Sequence[Any]]) -> bytes:
    content = io.BytesIO()
    with _book(content) as book:
        sheet = _sheet(book, _("Problems"), [_("Row"), _("Column"), _("Problem")])
        sheet.set_column(1, 1, 24)
        sheet.set_column(2, 2, 120)
        for number, problem in enumerate(found, 1):
            sheet.write_row(number, 0, problem[:1])
            for index, words in enumerate(problem[1:], 1):
                sheet.write_string(number, index, words)  # so that one which begins with = is no formula
    return content.getvalue()


def _book(content: io.BytesIO) -> Any:
    return xlsxwriter.Workbook(content, {"in_memory": True})


def _sheet(book: Any, name: str, headers: list[str]) -> Any:
    sheet = book.add_worksheet(name)
    sheet.write_row(0, 0, headers, book.add_format({"bold": True, "bottom": 1}))
    sheet.freeze_panes(1, 0)
    return sheet
