"""The terms of art, each explained in one place, for any page that uses them."""

from typing import Any

from django import template
from django.utils.translation import gettext_lazy as _

register = template.Library()

TERMS = {
    "mtbf": (_("MTBF"), _("mean time between failures. Higher is better.")),
    "mode": (_("Mode"), _("a group of failures with one cause.")),
    "classes": (
        _("Class A, BC, BD"),
        _("a mode that gets no fix (A), is fixed during the test (BC), or has its fix delayed (BD)."),
    ),
    "fef": (_("Fix effectiveness (FEF)"), _("the share of a mode's failure rate that its fix removes.")),
    "cap": (_("CAP"), _("a corrective action period: testing pauses, and the delayed fixes go in.")),
    "lag": (_("Lag"), _("the last stretch of a phase. Modes found in it come too late for its CAP.")),
    "ms": (_("Management strategy"), _("the share of the initial failure rate that will get a fix.")),
    "potential": (_("Growth potential"), _("the most that fixing can reach, however long the test runs.")),
    "demonstrated": (_("Demonstrated"), _("what the design shows now, as it is being tested.")),
    "projected": (_("Projected"), _("what it should show once the delayed fixes are in.")),
    "strategy": (
        _("Test-fix-test, test-find-test"),
        _("fixes go in during the phase, or all wait for its end. Test-fix-find-test has some of each."),
    ),
    "score": (
        _("Scoring"),
        _("deciding whether a failure is relevant, and how severe. It counts until it is scored out."),
    ),
    "crow": (
        _("Crow-AMSAA, Crow Extended"),
        _("the growth curve that is fitted to the failures, and its extension that projects delayed fixes."),
    ),
    "models": (
        _("PM2, idealized curve, Duane stages"),
        _(
            "PM2 plans growth from how many modes get a fix and how well; take it if in doubt. The idealized "
            "curve needs only a first phase and a goal. Duane stages suit the successor of a product."
        ),
    ),
    "baseline": (_("Baseline"), _("to freeze a draft plan, so that the test is judged against it.")),
    "pm2": (_("PM2"), _("the planning model based on projection methodology, from MIL-HDBK-189C.")),
}


@register.inclusion_tag("fracas/parts/terms.html")
def terms(*names: str) -> dict[str, Any]:
    return {"terms": [TERMS[name] for name in names]}
