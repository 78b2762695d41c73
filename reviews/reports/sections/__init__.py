"""What the review report says, in the order in which it says it."""

from django.utils.translation import gettext as _

from ..document import Document, Section
from ..review import Review
from . import basis, closing, deciding, modes, plan, scoring, standing, testing


def compose(review: Review, *, whole: bool = True) -> Document:
    """Unless `whole`, the long lists stop where a printed report cuts them off."""
    inputs, system = review.inputs, review.system
    title = _("Reliability growth review")
    sections = [
        Section(_("What this report shows"), basis.basis(review)),
        Section(_("The requirements"), standing.requirements(review)),
        Section(_("The plan"), plan.plans(review)),
        Section(
            _("Trials and failures") if system.one_shot else _("Test time and failures"),
            testing.exposure(review),
        ),
        Section(_("The estimates and their fit"), testing.fits(review)),
        Section(_("Failure modes and fixes"), modes.modes(review) + modes.fixes(review)),
        Section(_("Scoring"), scoring.scoring(review)),
        Section(_("Since the last report"), scoring.since(review)),
        Section(_("Alerts, alternatives and decisions"), deciding.deciding(review)),
        Section(_("The operational test"), plan.operational_tests(review)),
        Section(_("The manager's remarks"), closing.remarks(review)),
        Section(_("Methods"), closing.methods(review)),
        Section(_("The failures"), closing.lists(review, whole)),
    ]
    return Document(
        kicker=" · ".join(filter(None, [title, inputs.occasion])),
        title=system.name,
        byline=basis.byline(review),
        marking=system.marking,
        header=" · ".join([system.name, title, *[_("Simulated data")] * system.simulated]),
        footer=f"{_('Cut-off %(date)s') % {'date': inputs.cut_off}} · {basis.status(inputs)}",
        made_at=inputs.issued_at or inputs.prepared_at,
        front=standing.page_one(review),
        sections=sections,
    ).numbered()
