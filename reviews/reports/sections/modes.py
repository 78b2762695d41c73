"""Where the failures gather, what is being done about them, and whether it works."""

from collections import Counter

from django.utils.translation import gettext as _

from fracas import figures
from fracas.choices import ActionState
from fracas.models import CorrectiveAction

from ...charts.pareto import pareto
from .. import cells
from ..cells import NOTHING, Measures
from ..document import Block, Cell, Chart, Column, Paragraph, Table
from ..review import Case, Review
from .common import explained, titled

DONE = (ActionState.VERIFIED, ActionState.CLOSED)


def modes(review: Review) -> list[Block]:
    found, known = review.findings, review.restored.modes
    if not found["relevant"]:
        return [Paragraph(_("There is no relevant failure to analyse."))]
    if not any(mode for mode, _count in found["by_mode"]):
        return [Paragraph(_("No failure has been given a mode yet. Each counts as class A: no fix."))]
    names = {pk: str(known.get(pk, _("No mode"))) for pk, _count in found["by_mode"]}
    bars = [(names[pk], count) for pk, count in found["by_mode"]]
    columns = [
        Column(_("Mode"), "name"),
        Column(_("Subsystem"), "name"),
        Column(_("Failures")),
        Column(_("Class"), "whole"),
        Column(_("Root cause"), "prose"),
    ]
    rows = [
        [
            Cell(names[pk]),
            cells.text(mode.subsystem),
            cells.count(count),
            Cell(mode.classification),
            Cell(mode.root_cause or _("Not yet known")),
        ]
        for pk, count in found["by_mode"]
        if (mode := known.get(pk))
    ]
    note = explained("mode", "classes")
    return [
        Chart(
            "modes",
            _("Failures by mode"),
            pareto(bars, found["relevant"], _("Failures by mode.")),
            _("The most frequent modes in all phases, of %(count)s relevant and unscored failures.")
            % {"count": f"{found['relevant']:,}"},
        ),
        Table(_("Top modes"), columns, rows, note),
        *(_gains(case) for case in review.cases if case.details["gains"]),
    ]


def _gains(case: Case) -> Table:
    write, gains = Measures(case.requirement.system), case.details["gains"]
    columns = [
        Column(_("Mode"), "prose"),
        *map(Column, [_("Failures in the period"), _("Assumed FEF")]),
        Column(_("%(measure)s with this fix alone") % {"measure": write.name}),
    ]
    rows = [
        [
            Cell(str(case.review.restored.modes[gain["mode"]])),
            cells.count(gain["failures"]),
            cells.number(gain["effectiveness"], 2),
            write.level(gain["mtbf"]),
        ]
        for gain in gains
    ]
    note = f"{_('Best first.')} {explained('fef')}"
    return Table(titled(_("Delayed fixes in the projection"), case), columns, rows, note)


def fixes(review: Review) -> list[Block]:
    actions = [action for action in review.restored.actions.values() if not action.voided]
    if not actions:
        return [Paragraph(_("No corrective action has been proposed."))]
    states = Counter(action.state for action in actions)
    waiting = sorted(
        (action for action in actions if action.state not in DONE),
        key=lambda action: (action.due_on is None, action.due_on),
    )
    late = [(review.cut_off - action.due_on).days if action.due_on else 0 for action in waiting]
    summary = _("%(states)s. Not yet verified: %(open)d, of which overdue: %(late)d.") % {
        "states": ", ".join(f"{states[each]} {each.label.lower()}" for each in ActionState if states[each]),
        "open": len(waiting),
        "late": sum(days > 0 for days in late),
    }
    blocks: list[Block] = [Paragraph(summary, label=_("Corrective actions.")), *_checks(review, actions)]
    if waiting:
        columns = [
            Column(_("Action"), "prose"),
            Column(_("Mode"), "whole"),
            Column(_("Owner"), "name"),
            Column(_("State"), "whole"),
            Column(_("Due"), "whole"),
            Column(_("Days overdue")),
        ]
        rows = [
            [
                Cell(str(action)),
                Cell(f"M-{action.mode.number}"),
                Cell(str(action.owner)),
                Cell(action.get_state_display()),
                cells.text(action.due_on),
                Cell(f"{days:,}", days, tone="error") if days > 0 else NOTHING,
            ]
            for action, days in zip(waiting, late, strict=True)
        ]
        note = _("An action is open until its fix is verified. Days overdue are counted to the cut-off.")
        blocks.append(Table(_("Open and overdue actions"), columns, rows, note))
    return blocks


def _checks(review: Review, actions: list[CorrectiveAction]) -> list[Block]:
    checks, write = review.findings["fix_checks"], Measures(review.system)
    if not checks:
        return [Paragraph(_("No fix had been installed by the cut-off, so none can be checked."))]
    blind = [int(action) for action, check in checks.items() if check["undated"]]
    message = _(
        "Installed fixes that cannot be checked, since failures of their modes have no dates: %(count)d."
    )
    unchecked: list[Block] = [Paragraph(message % {"count": len(blind)})] * bool(blind)
    if len(blind) == len(checks):
        return unchecked
    level = {"level": figures.percent(review.record.requirements[0].confidence)}
    columns = [
        Column(_("Fix"), "prose"),
        Column(_("Mode"), "whole"),
        *map(Column, [_("Run with it"), _("Failures expected"), _("Failures seen")]),
        *map(Column, [_("Assumed FEF"), _("Observed FEF"), _("Its lower bound")]),
    ]
    rows, weaker = [], []
    for action in actions:
        if action.pk not in blind and (check := checks.get(str(action.pk))):
            assumed = action.mode.effectiveness
            if None not in (assumed, check["at_most"]) and check["at_most"] < assumed:
                weaker.append(f"CA-{action.number}")
            rows.append(
                [
                    Cell(str(action)),
                    Cell(f"M-{action.mode.number}"),
                    write.amount(check["time_with"]),
                    cells.number(check["expected_failures"], 1),
                    cells.count(check["failures_with"]),
                    *(cells.number(each, 2) for each in (assumed, check["effectiveness"], check["at_least"])),
                ]
            )
    note = _(
        "FEF is fix effectiveness; below zero, the rate rose. Failures expected are those had the fix done "
        "nothing. The bound is one-sided at %(level)s (exact binomial, on the two counts)."
    )
    blocks: list[Block] = [Table(_("Installed fixes, assumed and observed"), columns, rows, note % level)]
    if weaker:
        message = _("The data show these fixes to be less effective than assumed: %(fixes)s.")
        blocks.append(Paragraph(message % {"fixes": ", ".join(weaker)}, "caution"))
    return [*blocks, *unchecked, _recurrences(review, write)]


def _recurrences(review: Review, write: Measures) -> Block:
    reported, restored = review.record.reported, review.restored
    failures = {row["id"]: row for row in review.tables["failures"]}
    rows = [
        [
            Cell(f"F-{number}"),
            write.day(failures[number]["occurred_at"]),
            Cell(restored.units[failures[number]["unit"]].serial),
            Cell(str(restored.modes[fix.mode])),
            Cell(str(restored.actions[fix.action])),
        ]
        for fix in review.record.fixes
        for number in reported.numbers[fix.failures[fix.after & reported.relevant[fix.failures]]].tolist()
    ]
    if not rows:
        return Paragraph(_("No mode has recurred on a unit that carried its fix."))
    columns = [
        Column(_("Failure"), "whole"),
        Column(_("Date"), "whole"),
        Column(write.unit, "name"),
        Column(_("Mode"), "prose"),
        Column(_("In spite of"), "prose"),
    ]
    return Table(_("Recurrences"), columns, rows, _("Failures on a unit that already carried the fix."))
