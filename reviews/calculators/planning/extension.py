"""The calculator of how far a test must run on to show its target."""

from dataclasses import asdict
from typing import Annotated

from pydantic import Field

from growth.methods.errors import gettext_noop
from planning.methods import (
    WhatIf,
    extension,
)

from ..declaration import (
    MOST_CASES,
    MOST_FAILURES,
    Calculator,
    Inputs,
    Result,
    Times,
    at_most,
    check_total,
)
from ..growth.examples import NINE_FAILURES, NINE_FAILURES_SOURCE

Count = Annotated[int, Field(ge=0, le=MOST_FAILURES)]


class WhatIfInputs(Inputs):
    end: float = Field(title=gettext_noop("End of the test"))
    failures: Times = Field(
        [], title=gettext_noop("Time of a further failure"), description=gettext_noop("One to a row.")
    )


class ExtensionInputs(Inputs):
    times: Times = Field(
        title=gettext_noop("Failure times"), description=gettext_noop("Cumulative test times: three or more.")
    )
    now: float = Field(title=gettext_noop("Test time so far"))
    planned_end: float = Field(title=gettext_noop("Planned end"))
    target_mtbf: float = Field(title=gettext_noop("Target MTBF"))
    further_failures: Annotated[list[Count], at_most(MOST_CASES)] = Field(
        [0, 1, 2, 3],
        title=gettext_noop("Further failures"),
        description=gettext_noop("The counts to allow for."),
    )
    what_if: Annotated[list[WhatIfInputs], at_most(MOST_CASES)] = Field(
        [],
        title=gettext_noop("What-ifs"),
        description=gettext_noop("Other ends to try, each with the failures supposed."),
    )


def _extension(inputs: ExtensionInputs) -> Result:
    check_total((case.failures for case in inputs.what_if), "what_if")
    what_if = [WhatIf(case.end, case.failures) for case in inputs.what_if]
    return asdict(
        extension(
            inputs.times, inputs.now, inputs.planned_end, inputs.target_mtbf, inputs.further_failures, what_if
        )
    )


CALCULATORS = (
    Calculator(
        "extension",
        ExtensionInputs,
        _extension,
        topic="planning",
        title=gettext_noop("Test extension"),
        summary=gettext_noop(
            "How long a test-fix-test programme must run on to reach its target, and the chance that it does."
        ),
        example={
            "times": NINE_FAILURES,
            "now": 1200,
            "planned_end": 1500,
            "target_mtbf": 300,
            "further_failures": [0, 1, 2],
            "what_if": [
                {"end": 1575, "failures": []},
                {"end": 1750, "failures": [1400]},
                {"end": 1950, "failures": [1400, 1600]},
            ],
        },
        source=NINE_FAILURES_SOURCE,
        labels={
            "mtbf_at_planned_end": gettext_noop("MTBF at the planned end, with no further failure"),
            "at_zero": gettext_noop("Failures at time zero, not fitted"),
            "earliest_end": gettext_noop("End needed if they come now"),
            "safe_end": gettext_noop("End needed if they come last"),
            "what_if_mtbf": gettext_noop("MTBF in this what-if"),
            "what_if_chance": gettext_noop("Chance of the target, whatever failures come"),
        },
        tables=[
            ("inputs.further_failures", "earliest_end", "safe_end"),
            ("inputs.what_if.end", "what_if_mtbf", "what_if_chance"),
        ],
        rounded_up=("earliest_end", "safe_end"),
    ),
)
