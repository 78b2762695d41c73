"""Alerts and decisions as tables for a spreadsheet."""

from django.utils.translation import gettext as _

from fracas.exporting import Sheet
from fracas.exporting.lists import Column, sheet_of
from fracas.models import System


def alerts_sheet(system: System) -> Sheet:
    columns = [
        Column("opened_at", _("Opened")),
        Column("kind", _("Kind")),
        Column("requirement__name", _("Requirement")),
        Column("verdict", _("Verdict")),
        Column("state", _("State")),
        Column("message", _("Message")),
        Column("acknowledged_by__username", _("Acknowledged by")),
        Column("resolved_at", _("Resolved")),
    ]
    return sheet_of(system, _("Alerts"), system.alert_set.all(), columns)


def decisions_sheet(system: System) -> Sheet:
    columns: list[Column | str] = [
        Column("created_at", _("When")),
        "requirement__name",
        "course",
        "situation",
        "terms",
        "accepted_end",
        "chance",
        "draft__number",
        "reason",
        "decided_by__username",
    ]
    return sheet_of(system, _("Decisions"), system.decision_set.all(), columns)


SHEETS = {"alerts": alerts_sheet, "decisions": decisions_sheet}
