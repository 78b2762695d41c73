"""Failures with a class and a mode, as every projection takes them."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from growth.methods import InvalidInput
from growth.methods.errors import gettext_noop

from ..declaration import MOST_FAILURES, Inputs, Plot, Result, at_most
from .plots import TEST_TIME, discovery_plot

MOST_EVENTS = 20_000  # where each phase goes through them all

Class = Literal["A", "BC", "BD"]
# Continuous Evaluation draws the line between BC and BD at the failure itself.
EvaluatedClass = Annotated[
    Class,
    Field(
        alias="class",
        title=gettext_noop("Class"),
        description=gettext_noop("A gets no fix, BC is fixed at the failure, and BD at any later time."),
    ),
]
Effectiveness = Annotated[
    dict[str, float],
    Field(
        title=gettext_noop("Fix effectiveness"),
        description=gettext_noop("For each BD mode, the share of its failure rate that its fix removes."),
    ),
]


class Event(Inputs):
    time: float = Field(title=gettext_noop("Cumulative test time"))
    classification: Class = Field(
        "A",
        alias="class",
        title=gettext_noop("Class"),
        description=gettext_noop("A gets no fix, BC is fixed during the test, and BD later."),
    )
    mode: str | int | None = Field(
        None, title=gettext_noop("Mode"), description=gettext_noop("Needed for class BD.")
    )


Events = Annotated[list[Event], at_most(MOST_FAILURES)]


def columns(events: Sequence[Event]) -> tuple[list[float], list[str], NDArray[np.object_]]:
    """The events' times, classes and modes."""
    check_classes(dict(enumerate(events)))
    return (
        [event.time for event in events],
        [event.classification for event in events],
        # As text, each would take the room of the longest.
        np.array([str(event.mode) for event in events], dtype=object),
    )


def check_classes(failures: Mapping[int, Event]) -> None:
    """A log that gives a mode's class only once would otherwise have its repeats counted as class A."""
    fixed = {str(each.mode) for each in failures.values() if each.classification != "A"}
    for number, event in failures.items():
        if event.mode in (None, ""):
            if event.classification == "BD":
                template = gettext_noop("events[%(number)d] is BD, so it needs a mode.")
                raise InvalidInput(template, argument="events", number=number)
        elif "classification" not in event.model_fields_set and str(event.mode) in fixed:
            template = gettext_noop("events[%(number)d] needs a class, as its mode has one elsewhere.")
            raise InvalidInput(template, argument="events", number=number)


def discovery_plots(
    events: Sequence[Event], end_time: float, result: Result, clock: str = TEST_TIME
) -> list[Plot]:
    latest_first = sorted(events, key=lambda event: -event.time)
    firsts = {str(each.mode): each.time for each in latest_first if each.classification == "BD"}
    beta = result["beta_bd_unbiased"]
    fitted = (lambda at: len(firsts) * (at / end_time) ** beta) if beta else None
    return [discovery_plot(list(firsts.values()), end_time, fitted, clock)]


EXTENDED_LABELS = {
    "demonstrated_mtbf": gettext_noop("Demonstrated MTBF"),
    "projected_mtbf": gettext_noop("Projected MTBF"),
    "growth_potential_mtbf": gettext_noop("Growth potential MTBF"),
    "bd_modes": gettext_noop("BD modes"),
    "mean_effectiveness": gettext_noop("Mean fix effectiveness"),
    "management_strategy": gettext_noop("Share of failures whose mode gets a fix"),
    "beta_bd_unbiased": gettext_noop("β of BD mode discovery, unbiased"),
    "discovery_rate": gettext_noop("New BD modes per unit of time"),
    "withheld": gettext_noop("Why there is no projection"),
}
