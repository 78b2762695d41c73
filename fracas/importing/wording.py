"""What the pages call an import's kinds, fields and choices."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext_lazy

from .. import figures
from ..choices import Severity

KINDS = {
    "failures": _("Failures, or counts of them"),
    "readings": _("Meter readings"),
    "trials": _("Trials"),
    "modes": _("Failure modes"),
    "actions": _("Corrective actions"),
}

FIELDS = {
    "time": _("Meter or test time"),
    "unit": _("Unit or configuration"),
    "date": _("When"),
    "time_of_day": _("Time of day"),
    "event": _("Event code"),
    "life_unit": _("Life unit"),
    "number": _("Running number"),
    "relevant": _("Relevant or not"),
    "count": _("Failures at that time"),
    "grouped": _("Failures in the interval"),
    "running": _("Running total of failures"),
    "tally": _("Failures: a count or a running number"),
    "description": _("What happened"),
    "mode": _("Mode"),
    "classification": _("Class (A, BC, BD)"),
    "effectiveness": _("Fix effectiveness (FEF)"),
    "root_cause": _("Root cause"),
    "subsystem": _("Subsystem"),
    "part": _("Part"),
    "reported_severity": _("Severity as reported"),
    "severity": _("Severity"),
    "symptoms": _("Symptoms"),
    "conditions": _("Conditions"),
    "repair": _("Repair"),
    "repair_hours": _("Repair time in hours"),
    "charged_to": _("Charged to"),
    "score_reason": _("Reason for the score"),
    "since": _("Start of the interval"),
    "new_meter": _("New meter"),
    "voided": _("Voided"),
    "outcome": _("Outcome"),
    "trials": _("Trials in the row"),
    "cumulative_trials": _("Running total of trials"),
    "failed": _("Failures in the row"),
    "no_tests": _("No-tests in the row"),
    "article": _("Serial or lot number"),
    "notes": _("Notes"),
    "name": _("Name of the mode"),
    "title": _("Fix"),
    "details": _("Details"),
    "owner": _("Owner"),
    "due": _("Due"),
    "state": _("State"),
    "installed_on": _("Units that carry it"),
    "installed_at": _("Installed since"),
    "verification": _("Verification"),
    "no_fix_reason": _("Reason for no fix"),
    "closed": _("Closed on"),
}

EVENTS = {
    "failure": _("A failure"),
    "end": _("The end of the unit's test"),
    "start": _("The start of the unit's test"),
    "reading": _("No failure, only a reading"),
    "excluded": _("A failure that is not relevant"),
    "new-meter": _("A new meter's first reading"),
    "fix": _("A fix going in"),
    "phase-end": _("The end of a phase"),
}
OUTCOMES = {"success": _("A success"), "failure": _("A failure"), "excluded": _("No test")}
SEVERITIES = {**dict(Severity.choices), "none": _("Leave the severity out")}

# Each choice's label and answers, in the order of the page.
CHOICES: dict[str, tuple[Any, dict[str, Any]]] = {
    "times": (
        _("The times are"),
        {"cumulative": _("Cumulative, or meters"), "gaps": _("Gaps between failures")},
    ),
    "clock": (_("The times belong to"), {"own": _("Each unit"), "shared": _("The whole test")}),
    "calendar": (_("Clock"), {"yes": _("Calendar days")}),
    "counts": (
        _("The column of failures"),
        {"running": _("Numbers them, one a row"), "intervals": _("Counts them over intervals")},
    ),
    "dates": (
        _("Dates are written"),
        {
            "day-first": _("Day first: 31/01/24"),
            "month-first": _("Month first: 01/31/24"),
            "year-first": _("Year first: 24/01/31"),
        },
    ),
    "decimal": (_("Decimal mark"), {"point": _("Point: 1,234.5"), "comma": _("Comma: 1.234,5")}),
    "encoding": (
        _("Text encoding"),
        {
            "utf-8": "UTF-8",
            "utf-16": "UTF-16",
            "cp949": _("Korean (CP949)"),
            "cp1252": _("Western (CP1252)"),
            "cp932": _("Japanese (CP932)"),
            "gbk": _("Chinese (GBK)"),
            "cp1251": _("Cyrillic (CP1251)"),
        },
    ),
    "shifted": (
        _("Broken rows"),
        {
            "mend": _("Join the split text again"),
            "skip": _("Leave them out"),
            "keep": _("Read them as they stand"),
        },
    ),
    "similar_units": (
        _("Similar names are"),
        {"same": _("The same unit"), "different": _("Different units")},
    ),
    "repeats": (
        _("Rows that resemble stored records"),
        {"same": _("Are those records: skip them"), "new": _("Are new: add them")},
    ),
    "ignore_life_unit": (_("Life unit"), {"yes": _("The file names the wrong one: keep its numbers")}),
    "accept_jumps": (_("Meters that jump"), {"yes": _("I have checked, and they are right")}),
}

_RECORDS = {
    "failure": ngettext_lazy("%(count)s failure", "%(count)s failures", "count"),
    "reading": ngettext_lazy("%(count)s reading", "%(count)s readings", "count"),
    "trial": ngettext_lazy("%(count)s trial entry", "%(count)s trial entries", "count"),
    "unit": ngettext_lazy("%(count)s new unit", "%(count)s new units", "count"),
    "mode": ngettext_lazy("%(count)s new mode", "%(count)s new modes", "count"),
    "subsystem": ngettext_lazy("%(count)s new subsystem", "%(count)s new subsystems", "count"),
    "correctiveaction": ngettext_lazy("%(count)s corrective action", "%(count)s corrective actions", "count"),
    "installation": ngettext_lazy("%(count)s installation", "%(count)s installations", "count"),
    "edit": ngettext_lazy(
        "%(count)s change to a stored record", "%(count)s changes to stored records", "count"
    ),
}


def counted(kind: str, count: int) -> str:
    return str(_RECORDS[kind] % {"count": count}).replace(str(count), figures.exact(count), 1)


def summary(preview: dict[str, Any]) -> str:
    """Such as "48 failures, 2 readings, 2 new units (P1, P2)"."""
    parts = [
        counted(each["kind"], each["count"]) + (f" ({each['names']})" if each.get("names") else "")
        for each in preview.get("records", ())
    ]
    parts += [counted("edit", len(preview["edits"]))] if preview.get("edits") else []
    return ", ".join(parts) or str(_("nothing new"))
