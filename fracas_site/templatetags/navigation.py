"""A system's navigation: the crew's buttons, the tabs, and the tab that each page belongs under."""

from typing import Any

from django import template
from django.urls import reverse
from django.utils.translation import gettext as _

from fracas.access import SystemRequest

register = template.Library()

# Pages outside a tab's own address, by the first part of theirs or by the kind of their record.
ELSEWHERE = {
    "dashboard": [""],
    "alerts": ["alternatives", "decision"],
    "failures": ["failure", "attachment"],
    "modes": ["mode"],
    "actions": ["correctiveaction", "installation"],
    "units": ["unit", "readings", "reading"],
    "analysis": ["observation"],
    "plans": ["plan", "designs", "risklimit"],
    "setup": ["system", "member", "requirement", "phase", "phases", "subsystem", "imports", "export"],
}


@register.inclusion_tag("tabs.html")
def tabs(request: SystemRequest) -> dict[str, Any]:
    """In groups: to decide, to close the loop, the test articles, the mathematics, and setup."""
    system = request.system
    articles = (
        {"trials": _("Trials"), "units": _("Configurations")} if system.one_shot else {"units": _("Units")}
    )
    groups = [
        {"dashboard": _("Dashboard"), "alerts": _("Alerts"), "reports": _("Reports")},
        {"board": _("Board"), "failures": _("Failures"), "modes": _("Modes"), "actions": _("Actions")},
        articles,
        {"estimates": _("Estimates"), "analysis": _("Analysis"), "plans": _("Plans")},
        {"setup": _("Setup")},
    ]
    current = _tab_of(request.path.removeprefix(system.get_absolute_url()))
    return {
        "groups": [
            [(reverse(page, args=[system.key]), label, page == current) for page, label in group.items()]
            for group in groups
        ]
    }


@register.simple_tag
def entries(request: SystemRequest) -> list[tuple[str, str]]:
    """The crew's forms, but for the one that is open."""
    if not request.member.can_report:
        return []
    timed = {"report": _("Report a failure"), "log_meters": _("Log meters")}
    forms = {"log_trial": _("Log a trial")} if request.system.one_shot else timed
    links = [(reverse(page, args=[request.system.key]), label) for page, label in forms.items()]
    return [link for link in links if link[0] != request.path]


def _tab_of(path: str) -> str:
    if path.startswith("records/trial/"):  # "trial/" alone is the crew's form
        return "trials"
    part = path.removeprefix("records/").partition("/")[0]
    return next((tab for tab, parts in ELSEWHERE.items() if part in parts), part)
