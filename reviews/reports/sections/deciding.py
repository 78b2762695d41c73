"""What has called for a decision, what could be decided, and what was."""

from django.utils.translation import gettext as _

from fracas import figures
from planning.alerts import BY_THE_CLOCK
from planning.choices import AlertKind, AlertState, Course, Verdict

from .. import cells
from ..cells import Measures
from ..document import Block, Cell, Column, Paragraph, Table
from ..review import Case, Review
from .common import run_together, titled


def deciding(review: Review) -> list[Block]:
    write = Measures(review.system)
    alternatives: list[Block] = [_alternatives(case, write) for case in review.cases if case.courses]
    none = Paragraph(_("No verdict is a shortfall, so no alternatives are set out."))
    return run_together([_alerts(review, write), *(alternatives or [none]), _decisions(review, write)])


def _alerts(review: Review, write: Measures) -> Block:
    rows, newest_first = [], review.tables["alerts"][::-1]
    for alert in sorted(newest_first, key=lambda row: row["state"] == AlertState.RESOLVED):
        if alert["state"] == AlertState.RESOLVED and alert["kind"] in BY_THE_CLOCK:
            continue
        kind = Verdict(alert["verdict"]) if alert["verdict"] else AlertKind(alert["kind"])
        about = review.restored.requirements.get(alert["requirement"]) if review.cases[1:] else None
        said = f"{about}: {alert['message']}" if about else alert["message"]
        if alert["by"]:
            said += "\n" + _("Acknowledged by %(by)s: %(note)s") % alert
        state = Cell(str(AlertState(alert["state"]).label))
        rows.append([write.day(alert["opened_at"]), Cell(str(kind.label)), state, Cell(said)])
    if not rows:
        return Paragraph(_("No alert stood at the cut-off."))
    columns = [Column(title, "whole") for title in (_("Opened"), _("Alert"), _("State"))]
    note = _(
        "As they stood at the cut-off. Resolved alerts of overdue actions and silent units are left out."
    )
    return Table(_("Alerts"), [*columns, Column(_("What it says"), "prose")], rows, note)


def _alternatives(case: Case, write: Measures) -> Table:
    groups = {
        "carry_on": _("Carry on"),
        "extend": _("Extend"),
        "units": _("Add units"),
        "fix": _("Fix now"),
        "demonstrate": _("Demonstrate"),
        "redesign": _("Redesign"),
        "other": _("Other"),
    }
    columns = [
        Column(_("Course"), "whole"),
        Column(_("Option"), "prose"),
        *map(Column, [_("Test ends at"), _("Finish date"), write.name, _("Chance")]),
    ]
    rows = [
        [
            Cell(groups["carry_on"] if group == "extend" and not row.accept else name),
            Cell(f"{row.label}. {row.note}" if row.note else row.label),
            write.amount(row.end, figures.rounded_up),
            cells.text(row.finish),
            write.level(row.mtbf, case.requirement),
            cells.chance(row.chance),
        ]
        for group, name in groups.items()
        for row in case.courses.get(group, [])
    ]
    said = {"pace": write.amount(case.choices.pace).text, "limit": write.amount(case.result["limit"]).text}
    said["measure"] = write.system.measure
    note = [
        _("The chance is that of meeting the target, whatever failures come: choose by it."),
        _("The %(measure)s is what the course would end at: if simulated, the middle outcome.") % said,
        case.courses["extend"][2:]
        and _(
            "Where a row names further failures, it holds only if no more come. An earliest end has them "
            "come at once; a safe end holds whenever they come."
        ),
        case.courses["fix"] and _("Fixing now gives a projection, and its chance is only a rough guide."),
        case.choices.pace and _("Dates run from the cut-off, at %(pace)s a day.") % said,
        case.result["limit"] and _("The limit for extending is %(limit)s.") % said,
    ]
    return Table(
        titled(_("Alternatives"), case),
        columns,
        rows,
        " ".join(each for each in note if isinstance(each, str)),
    )


def _decisions(review: Review, write: Measures) -> Block:
    rows = []
    for row in review.tables["decisions"][::-1]:
        about = f" ({review.restored.requirements[row['requirement']]})" if review.cases[1:] else ""
        rows.append(
            [
                write.day(row["created_at"]),
                Cell(row["decided_by"]),
                Cell(f"{Course(row['course']).label}{about}. {row['terms']}".strip()),
                cells.chance(row["chance"]),
                Cell(row["reason"]),
            ]
        )
    if not rows:
        return Paragraph(_("No decision has been recorded."))
    columns = [
        Column(_("Date"), "whole"),
        Column(_("By"), "name"),
        Column(_("Decision"), "prose"),
        Column(_("Chance as stated")),
        Column(_("Why"), "prose"),
    ]
    return Table(_("Decisions"), columns, rows)
