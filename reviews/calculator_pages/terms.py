"""The terms of art that a calculator's page uses, each with its meaning."""

import re
from typing import Any

from django.utils.translation import gettext_lazy as _

from fracas.templatetags.terms import TERMS

from ..calculators.declaration import Calculator
from .shapes import shape_of

# Each pattern is sought in the declaration's English.
_MEANINGS = {
    "BC is fixed during": TERMS["classes"],
    "BC is fixed at": (
        TERMS["classes"][0],
        _("here, a mode that gets no fix (A), is fixed at its failure (BC), or at any later time (BD)."),
    ),
    r"\b[AB] (mode|failure)": (
        _("A mode, B mode"),
        _("a cause of failure that gets no fix (A), or gets one (B)."),
    ),
    "Demonstrated": TERMS["demonstrated"],
    "Projected": TERMS["projected"],
    "Growth potential": TERMS["potential"],
    "[Ff]ix effectiveness": TERMS["fef"],
    "open mode": (_("Open mode"), _("a BD mode whose fix has not gone in yet.")),
    r"\bCAP\b": TERMS["cap"],
    r"\bLag\b": TERMS["lag"],
    "test-fix-test|Strategy": TERMS["strategy"],
    "this period": (_("Period"), _("the test since the last CAP, in which the design is one configuration.")),
    "Shortfall alarm": (
        _("Shortfall alarm"),
        _("a running sum of real against planned failures. It starts past its limit, and stands until zero."),
    ),
    "Cumulative MTBF|[Ii]nstantaneous": (
        _("Cumulative, instantaneous MTBF"),
        _("the average over all the time so far, and the MTBF at that moment."),
    ),
    "1 − β|shape β|β (before|of BD)": (
        _("β, growth rate"),
        _("failures thin out if β is below 1. The growth rate is 1 − β, and is usually from 0.1 to 0.5."),
    ),
    "Growth rate\n|Growth rate of": (
        _("Growth rate"),
        _("the slope of the cumulative MTBF against time, on log-log axes."),
    ),
    "Consumer's risk": (
        _("Consumer's risk"),
        _("the chance that a design which only just meets the requirement passes."),
    ),
    "PM2": TERMS["pm2"],
}


def terms_in(calculator: Calculator[Any]) -> list[tuple[Any, Any]]:
    inputs = (f"{cell.title}\n{cell.description}" for _names, cell in shape_of(calculator.schema).leaves())
    text = "\n".join([calculator.title, calculator.summary, *inputs, *calculator.labels.values()])
    return [meaning for pattern, meaning in _MEANINGS.items() if re.search(pattern, text)]
