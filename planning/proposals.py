"""Reads which alternative is being accepted, from a page's address or the API."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from .choices import Course
from .deciding import Choices, Proposal
from .designs import DesignForm
from .forms import ProposalForm
from .methods.alternatives import FAILURES_ALLOWED


def proposed(query: Mapping[str, Any], choices: Choices) -> Proposal:
    asked = ProposalForm(query)
    if not asked.is_valid():
        raise ValidationError(_("Choose one of the alternatives."))
    terms, course = asked.cleaned_data, Course(asked.cleaned_data["course"])
    if course in (Course.EXTEND, Course.ADD_UNITS):
        return choices.extend(terms["end"] or 0, terms["units"] or 0)
    if course == Course.DEMONSTRATE and "design" in query:
        design = DesignForm(query, requirement=choices.requirement)
        if not design.is_valid():
            raise ValidationError(_("That design cannot be worked out."))
        return choices.run(design.terms)
    if course == Course.DEMONSTRATE:
        if (terms["allowed"] or 0) not in FAILURES_ALLOWED:
            raise ValidationError(_("Choose one of the alternatives."))
        return choices.demonstrate(
            terms["allowed"] or 0, terms["confidence"] or choices.requirement.confidence
        )
    if course == Course.REDESIGN:
        return choices.redesign(terms["change"])
    return choices.fix() if course == Course.FIX else Proposal(course)


def as_seen(choices: Choices, proposal: Proposal) -> str:
    """What must not have changed by the time of accepting. A new meter reading alone may."""
    result = choices.situation.verdict
    return (
        f"{result.verdict} {result.failures} {choices.system.decision_set.count()} {proposal.terms}".strip()
    )
