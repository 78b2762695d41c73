"""Figures as a document's cells: written as the pages write them, with the unrounded value beside."""

import html
from datetime import datetime
from typing import Any

from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from fracas import figures, wording
from fracas.choices import Score, Severity
from fracas.models import Requirement, System
from fracas.templatetags.figures import UNKNOWN, lead
from planning.choices import Verdict

from .document import Cell

NOTHING = Cell(UNKNOWN)
VERDICT_TONES = {
    "met": "success",
    "on_track": "success",
    "behind": "warning",
    "extend": "extend",
    "redesign": "error",
    "no_plan": "no_plan",
    "not_started": "no_plan",
}


def text(value: object) -> Cell:
    return Cell(str(value)) if value else NOTHING


def count(value: int) -> Cell:
    return Cell(f"{value:,}", int(value))


def number(value: float | None, decimals: int) -> Cell:
    return NOTHING if value is None else Cell(f"{value:,.{decimals}f}", value)


def chance(value: float | None) -> Cell:
    return NOTHING if value is None else Cell(figures.chance(value), value)


def verdict(value: str) -> Cell:
    return Cell(str(Verdict(value).label), tone=VERDICT_TONES[value])


def severity(value: str) -> str:
    return lead(Severity(value).label)


def score(value: str, its_severity: str, voided: bool = False) -> Cell:
    if voided:
        return Cell(_("Voided"))
    return Cell(severity(its_severity) if value == Score.RELEVANT else str(Score(value).label))


def phrase(part: str, **context: Any) -> str:
    """One of the dashboard's own phrases, as plain text."""
    return " ".join(html.unescape(render_to_string(f"reviews/parts/{part}.html", context)).split())


class Measures:
    """What depends on a system's life unit and time zone."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.level_unit = "" if system.one_shot else system.symbol
        self.time = _("Trials") if system.one_shot else _("Test time")
        self.unit = _("Configuration") if system.one_shot else _("Unit")
        self.name = system.measure[0].upper() + system.measure[1:]

    def amount(self, value: float | None, write: Any = figures.figure) -> Cell:
        if value is None:
            return NOTHING
        symbol = _("trial") if value == 1 and self.system.one_shot else self.system.symbol
        return Cell(f"{write(value)} {symbol}", float(value), self.system.symbol)

    def level(self, mtbf: float | None, against: Requirement | None = None) -> Cell:
        if mtbf is None:
            return NOTHING
        written = self.system.level(mtbf, against.target_mtbf if against else None)
        return Cell(written, self.system.measured(mtbf), self.level_unit)

    def target(self, requirement: Requirement) -> Cell:
        return Cell(requirement.target, self.system.measured(requirement.target_mtbf), self.level_unit)

    def change(self, before: float | None, after: float | None) -> Cell:
        """From one level to another."""
        if before is None or after is None:
            return NOTHING
        old, new = self.system.measured(before), self.system.measured(after)
        gain = 0.0 if abs(new - old) <= 1e-9 * old else new - old
        sign = "+" if gain > 0 else "−" if gain else ""
        return Cell(f"{sign}{figures.figure(abs(gain))} {self.level_unit}".strip(), gain, self.level_unit)

    def moment(self, stored: str) -> str:
        return wording.moment(datetime.fromisoformat(stored), self.system.zone)

    def day(self, stored: str | None) -> Cell:
        return Cell(self.moment(stored)[:10]) if stored else NOTHING
