"""Which state of the record a report shows, and who made it with what."""

import hashlib

from django.utils.translation import gettext as _

from ...models import Known
from ..cells import Measures
from ..document import Block, Cell, Paragraph
from ..inputs import Inputs
from ..review import Review
from .common import facts


def status(inputs: Inputs) -> str:
    if inputs.issued_at:
        return _("Report %(number)d") % {"number": inputs.number}
    return _("Draft, not issued")


def byline(review: Review) -> str:
    inputs, day = review.inputs, Measures(review.system).day
    said = {"date": inputs.cut_off, "known": day(inputs.known_at).text}
    if inputs.known == Known.THEN:
        shown = _("Testing to %(date)s, as the record stood that day") % said
    elif said["known"] == said["date"]:
        shown = _("Testing to %(date)s, as known that day") % said
    else:
        shown = _("Testing to %(date)s, as known on %(known)s") % said
    issue = status(inputs)
    if inputs.issued_at:
        issued = {"report": issue, "who": inputs.issued_by, "date": day(inputs.issued_at).text}
        issue = _("%(report)s, issued by %(who)s on %(date)s") % issued
    return " · ".join([shown, issue, *[_("Simulated data")] * review.system.simulated])


def basis(review: Review) -> list[Block]:
    inputs, system, write = review.inputs, review.system, Measures(review.system)
    said = {"cut": write.moment(inputs.cut_at), "known": write.moment(inputs.known_at)}
    if inputs.known == Known.THEN:
        shown = _(
            "This is the record as it stood at %(cut)s. Nothing entered, scored or corrected after that "
            "moment is in it, even where it concerns earlier testing."
        )
    elif said["cut"] == said["known"]:
        shown = _("This report covers all the testing that was on record at %(cut)s, as it was scored then.")
    else:
        shown = _(
            "This report covers testing up to %(cut)s, as it was known at %(known)s. Scores, modes, plans, "
            "actions and decisions are as they stood at that second moment, with any late entry or "
            "correction."
        )
    plans = "; ".join(f"{case.plan} ({case.requirement})" for case in review.cases if case.plan)
    issued = inputs.issued_at and f"{inputs.issued_by}, {write.moment(inputs.issued_at)}"
    rows = [
        (_("System"), Cell(f"{system.name} ({system.key})")),
        (_("Times are in"), Cell(system.time_zone)),
        (_("Plans in force"), Cell(plans or _("None baselined"))),
        (_("Scoring criteria"), Cell(inputs.criteria or _("Not stated"))),
        (
            _("Prepared"),
            Cell(", ".join(filter(None, [inputs.prepared_by, write.moment(inputs.prepared_at)]))),
        ),
        (_("Issued"), Cell(issued or _("Not issued: this is a draft"))),
        (_("Computed by"), Cell(f"Open FRACAS {inputs.product_version}")),
        (_("SHA-256 of the inputs"), Cell(hashlib.sha256(inputs.dump()).hexdigest())),
    ]
    blocks: list[Block] = [Paragraph(shown % said)]
    if system.simulated:
        blocks.append(Paragraph(_("The data are simulated. They describe no real test."), "caution"))
    if system.description:
        blocks.append(Paragraph(system.description))
    return [*blocks, facts(_("About this report"), rows)]
