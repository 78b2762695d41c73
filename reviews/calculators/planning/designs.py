"""What the calculators of demonstration tests share: inputs, labels and the table of other tests."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import product
from typing import Annotated, Any

from pydantic import Field

from growth.methods import MethodError
from growth.methods.errors import gettext_noop
from planning.methods.solving import MOST_ALLOWED, MOST_UNITS

from ..common import ONE_SIDED
from ..declaration import Inputs, Result, Series, at_most

MOST_LINES = 10  # numbers of failures allowed, to compare in one table

Units = Annotated[int, Field(ge=1, le=MOST_UNITS)]
Allowed = Annotated[int, Field(ge=0, le=MOST_ALLOWED)]
SHAPE = gettext_noop("Weibull shape")
SHAPE_HELP = gettext_noop("Taken as known: 1 for a constant failure rate, above 1 for wear-out.")


class DesignInputs(Inputs):
    reliability: float | None = Field(
        None,
        title=gettext_noop("Reliability to show"),
        description=gettext_noop("A share, such as 0.9."),
    )
    confidence: Annotated[float | None, ONE_SIDED] = None
    failures: Allowed | None = Field(
        None, title=gettext_noop("Failures allowed"), description=gettext_noop("Over the whole test.")
    )
    table_failures: Annotated[list[Allowed], at_most(MOST_LINES)] = Field(
        [0, 1, 2, 3],
        title=gettext_noop("Failures allowed to compare"),
        description=gettext_noop("For the table and the plot, beside the design's own."),
    )


def given_in(inputs: Inputs) -> dict[str, Any]:
    return inputs.model_dump(exclude={"table_failures", "prior"})


def table_of(
    inputs: DesignInputs, design: Result, row: Callable[..., Result], *others: Iterable[int]
) -> Result:
    """A design with the `row` for each number of failures allowed and each of the `others`."""
    rows = []
    for case in product(sorted({*inputs.table_failures, design["failures"]}), *others):
        with suppress(MethodError):  # no such design, as with more failures than units
            rows.append(row(*case))
    note = gettext_noop("No other tests are listed, since this result is too extreme to design a test for.")
    return {**design, "table": rows, **({} if rows else {"note": note})}


def lines_by(rows: Sequence[Result], by: str, x: str, y: str) -> list[Series]:
    """One line for each value in a column, named by that value."""
    groups: dict[float, list[Result]] = {}
    for row in sorted(rows, key=lambda row: (row[by], row[x])):
        groups.setdefault(row[by], []).append(row)
    return [
        Series(
            str(key),
            [row[x] for row in group],
            [row[y] for row in group],
            "line" if len(group) > 1 else "points",
        )
        for key, group in groups.items()
    ]


LABELS = {
    "solved_for": gettext_noop("Solved for"),
    "units": gettext_noop("Units"),
    "systems": gettext_noop("Systems"),
    "failures": gettext_noop("Failures allowed"),
    "total_time": gettext_noop("Total test time needed"),
    "test_time": gettext_noop("Test time of each unit"),
    "time_per_system": gettext_noop("Test time of each system"),
    "reliability": gettext_noop("Reliability"),
    "mtbf": gettext_noop("MTBF"),
    "mttf": gettext_noop("Mean time to failure"),
    "cumulative_mtbf": gettext_noop("Cumulative MTBF"),
    "instantaneous_mtbf": gettext_noop("Instantaneous MTBF"),
    "confidence": gettext_noop("Confidence"),
    "achieved_confidence": gettext_noop("Confidence with whole units and failures"),
    "scale": gettext_noop("Weibull scale"),
    "test_reliability": gettext_noop("Reliability at the end of the test"),
    "prior_mean": gettext_noop("Prior mean reliability"),
    "prior_confidence": gettext_noop("Confidence from the prior alone"),
    "prior_alpha": gettext_noop("Prior α"),
    "prior_beta": gettext_noop("Prior β"),
    "table": gettext_noop("Other tests that show the same"),
    "note": gettext_noop("Note"),
}


def labels_with(*own: str) -> dict[str, str]:
    shared = ("solved_for", "failures", "reliability", "confidence", "achieved_confidence", "table", "note")
    return {name: label for name, label in LABELS.items() if name in (*shared, *own)}
