"""The one-page summary of all of a person's systems, from the figures that their dashboards show."""

from django.contrib.auth.models import User
from django.utils import timezone
from django.utils.translation import gettext as _

from fracas import figures, wording
from fracas.models import snapshot
from planning.choices import SHORTFALLS

from ..views.dashboard import standings
from . import cells
from .cells import NOTHING, Measures, phrase
from .document import Block, Cell, Column, Document, Paragraph, Table
from .inputs import instant

MOST_SENTENCES = 8  # past these, the table alone fills the page


def summary(user: User) -> Document:
    with snapshot():
        found = standings(user)
    rows, short = [], list[Block]()
    for each in found:
        system, write = each["system"], Measures(each["system"])
        name = system.name + (f" ({_('simulated')})" if system.simulated else "") + " *" * each["due"]
        for requirement, judgement in each["verdicts"]:
            verdict = cells.verdict(judgement.verdict) if judgement else NOTHING
            named = [Cell(name), verdict, Cell(requirement.name), write.target(requirement)]
            if judgement is None:
                rows.append([*named, *[NOTHING] * 6, cells.count(0)])
                continue
            estimates, ahead = judgement.assessment.estimates, judgement.forecast or {}
            shown = estimates["current"]["demonstrated"]
            level = figures.percent(requirement.confidence)
            rows.append(
                [
                    *named,
                    write.level(shown["mtbf"], requirement),
                    write.level(shown["at_least"], requirement),
                    Cell(f"{level}, {phrase('bounds', shown=shown)}") if shown["at_least"] else NOTHING,
                    write.level((estimates["projection"] or {}).get("projected_mtbf"), requirement),
                    NOTHING if judgement.verdict == "met" else cells.chance(ahead.get("chance")),
                    write.amount(judgement.assessment.test_time),
                    cells.count(each["alerts"]),
                ]
            )
            if judgement.verdict in SHORTFALLS:
                short.append(Paragraph(judgement.sentence, label=f"{system}, {requirement}."))
    columns = [
        Column(_("System"), "prose"),
        Column(_("Verdict"), "whole"),
        Column(_("Requirement"), "name"),
        *map(Column, [_("Target"), _("Demonstrated"), _("Lower bound")]),
        Column(_("Its level and method"), "name"),
        *map(Column, [_("Projected"), _("Chance"), _("Tested"), _("System's alerts")]),
    ]
    note = _(
        "Levels are mean times between failures (MTBF) or, with no unit, reliabilities. Lower bounds are "
        "one-sided. Projected is with the delayed fixes in. The chance is that of meeting the target at the "
        "planned end."
    )
    if any(each["due"] for each in found):
        note += " " + _("* The record has changed, and these figures are being recomputed.")
    said = {"systems": len(found), "requirements": len(rows), "short": len(short)}
    counted = _("Systems: %(systems)d. Requirements: %(requirements)d, of which falling short: %(short)d.")
    now, title = timezone.now(), _("Portfolio summary")
    as_of = _("As of %(moment)s UTC") % {"moment": wording.moment(now, timezone.get_fixed_timezone(0))}
    return Document(
        kicker=_("Reliability growth"),
        title=title,
        byline=f"{as_of} · " + _("The systems of %(user)s") % {"user": user.get_username()},
        marking=" · ".join(sorted({each["system"].marking for each in found} - {""})),
        header=title,
        footer=as_of,
        made_at=instant(now),
        front=[
            Paragraph(counted % said),
            *([Table(_("Worst first"), columns, rows, note)] if rows else []),
            *short[:MOST_SENTENCES],
        ],
        landscape=True,
    )
