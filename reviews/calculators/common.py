"""Inputs and texts that calculators of every topic share."""

from typing import Annotated

from pydantic import Field

from growth.methods.errors import gettext_noop

COMPUTED = gettext_noop("No published result; computed from the formulas")

_CONFIDENCE = gettext_noop("Confidence")
ONE_SIDED = Field(title=_CONFIDENCE, description=gettext_noop("One-sided, as a share: 0.8 for 80 percent."))
OneSided = Annotated[float, ONE_SIDED]
TwoSided = Annotated[
    float, Field(title=_CONFIDENCE, description=gettext_noop("Two-sided, as a share: 0.8 for 80 percent."))
]
EitherSide = Annotated[
    float,
    Field(
        title=_CONFIDENCE,
        description=gettext_noop("As a share: 0.8 for 80 percent. Each bound says how it takes it."),
    ),
]
