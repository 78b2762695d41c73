"""Calculators of demonstration tests that trade units against time."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Annotated, Any

from pydantic import Field

from growth.methods import InvalidInput
from growth.methods.errors import gettext_noop
from planning.methods import exponential_design, parametric_binomial, repairable_design

from ..declaration import Calculator, Inputs, Plot, Result, at_most
from .designs import LABELS, SHAPE, SHAPE_HELP, DesignInputs, Units, given_in, labels_with, lines_by, table_of

MOST_COUNTS = 50  # of units, to compare in one table
UnitCounts = Annotated[list[Units], at_most(MOST_COUNTS, fewest=1)]
_SEVERAL = gettext_noop("Give several to compare their test times.")


class TimedInputs(DesignInputs):
    at_time: float | None = Field(
        None,
        title=gettext_noop("Time of the requirement"),
        description=gettext_noop("The reliability is the chance of running this long without a failure."),
    )
    test_time: float | None = Field(None, title=gettext_noop("Test time of each unit"))


class ParametricInputs(TimedInputs):
    mttf: float | None = Field(
        None,
        title=gettext_noop("Mean time to failure to show"),
        description=gettext_noop("In place of a reliability."),
    )
    units: Units | UnitCounts | None = Field(None, title=gettext_noop("Units"), description=_SEVERAL)
    shape: float = Field(title=SHAPE, description=SHAPE_HELP)


class ExponentialInputs(TimedInputs):
    mtbf: float | None = Field(
        None, title=gettext_noop("MTBF to show"), description=gettext_noop("In place of a reliability.")
    )
    units: Units | None = Field(
        None,
        title=gettext_noop("Units"),
        description=gettext_noop("A unit that fails is repaired or replaced, and runs on."),
    )
    total_time: float | None = Field(
        None,
        title=gettext_noop("Total test time"),
        description=gettext_noop("Or give both the units and the test time of each."),
    )


class RepairableInputs(DesignInputs):
    cumulative_mtbf: float | None = Field(
        None,
        title=gettext_noop("Cumulative MTBF to show"),
        description=gettext_noop("Give this, the instantaneous MTBF or the reliability."),
    )
    instantaneous_mtbf: float | None = Field(None, title=gettext_noop("Instantaneous MTBF to show"))
    at_time: float = Field(
        title=gettext_noop("Time of the requirement"),
        description=gettext_noop("The age at which the MTBF holds. The reliability is from new to this age."),
    )
    beta: float = Field(
        title=gettext_noop("Shape β"),
        description=gettext_noop("Taken as known: below 1 if failures thin out with age, above 1 for wear."),
    )
    systems: Units | UnitCounts | None = Field(None, title=gettext_noop("Systems"), description=_SEVERAL)
    time_per_system: float | None = Field(None, title=gettext_noop("Test time of each system"))


def _over(method: Callable[..., Any], given: dict[str, Any], count: str, time: str) -> Result:
    """The design, with the time as a list where several counts of units were given."""
    counts = given[count]
    if not isinstance(counts, list):
        return asdict(method(**given))
    if given[time] is not None and len(counts) > 1:
        template = gettext_noop("Several values of %(count)s can be compared only with %(time)s left out.")
        raise InvalidInput(template, argument=count, count=count, time=time)
    designs = [asdict(method(**{**given, count: each})) for each in counts]
    if given[time] is not None:
        return designs[0]
    listed = {count, time, "test_reliability"} & designs[0].keys()
    return {**designs[0], **{name: [design[name] for design in designs] for name in listed}}


def _counts(units: int | list[int] | None) -> list[int]:
    """The numbers of units for the table: those asked for, or ten about the design's own."""
    if isinstance(units, list):
        return sorted(set(units))
    if units is None or units <= 10:
        return list(range(1, 11))
    return [units * fifths // 5 for fifths in range(1, 11)]


def _with_times(
    inputs: DesignInputs, result: Result, count: str, time: str, needed: Callable[[int, int], float | None]
) -> Result:
    def row(failures: int, units: int) -> Result:
        return {"failures": failures, count: units, time: needed(units, failures)}

    return table_of(inputs, result, row, _counts(result[count]))


def _parametric(inputs: ParametricInputs) -> Result:
    result = _over(parametric_binomial, given_in(inputs), "units", "test_time")

    def needed(units: int, failures: int) -> float:
        return parametric_binomial(
            inputs.shape, mttf=result["mttf"], confidence=result["confidence"], units=units, failures=failures
        ).test_time

    return _with_times(inputs, result, "units", "test_time", needed)


def _repairable(inputs: RepairableInputs) -> Result:
    result = _over(repairable_design, given_in(inputs), "systems", "time_per_system")

    def needed(systems: int, failures: int) -> float:
        return repairable_design(
            inputs.beta,
            inputs.at_time,
            cumulative_mtbf=result["cumulative_mtbf"],
            confidence=result["confidence"],
            systems=systems,
            failures=failures,
        ).time_per_system

    return _with_times(inputs, result, "systems", "time_per_system", needed)


def _exponential(inputs: ExponentialInputs) -> Result:
    design = exponential_design(**given_in(inputs))

    def needed(units: int, failures: int) -> float | None:
        return exponential_design(
            mtbf=design.mtbf, confidence=design.confidence, units=units, failures=failures
        ).test_time

    return _with_times(inputs, asdict(design), "units", "test_time", needed)


def _time_plot(count: str, time: str) -> Callable[[Inputs, Result], list[Plot]]:
    def plots(_inputs: Inputs, result: Result) -> list[Plot]:
        title = gettext_noop("Test time by units, with a line for each number of failures allowed")
        lines = lines_by(result["table"], "failures", count, time)
        return [Plot(title, LABELS[count], gettext_noop("Test time of each"), lines)] if lines else []

    return plots


CALCULATORS = (
    Calculator(
        "repairable_design",
        RepairableInputs,
        _repairable,
        topic="test_design",
        title=gettext_noop("Repairable systems test"),
        summary=gettext_noop(
            "A test of systems that are repaired and run on, with a failure rate that may change with age."
        ),
        usage=gettext_noop(
            "Leave out one of the requirement, test time, systems, failures allowed and confidence: "
            "it is solved for."
        ),
        example={
            "cumulative_mtbf": 300,
            "at_time": 1500,
            "beta": 1,
            "confidence": 0.9,
            "systems": 4,
            "failures": 1,
        },
        source=(
            "Seo, Yoon, Lee and Um, A Method of Reliability Growth Management Test Design for Continuous "
            "System, JKOSSE 16(2), 2020, table 5"
        ),
        order=(
            "cumulative_mtbf",
            "instantaneous_mtbf",
            "reliability",
            "at_time",
            "beta",
            "confidence",
            "systems",
            "time_per_system",
        ),
        labels=labels_with("systems", "time_per_system", "cumulative_mtbf", "instantaneous_mtbf"),
        plots=_time_plot("systems", "time_per_system"),
        rounded_up=["time_per_system"],
        tables=[("systems", "time_per_system")],
    ),
    Calculator(
        "parametric_binomial",
        ParametricInputs,
        _parametric,
        topic="test_design",
        title=gettext_noop("Parametric binomial test"),
        summary=gettext_noop("Trades units against test time for items with Weibull lives of known shape."),
        usage=gettext_noop(
            "Leave out one of the requirement, test time, units, failures allowed and confidence: "
            "it is solved for."
        ),
        example={
            "shape": 2,
            "confidence": 0.6,
            "reliability": 0.8,
            "at_time": 960,
            "units": 5,
            "failures": 0,
        },
        source=(
            "Seo, Choi, Um, Kim and Kim, A Method of Determination of the Number of Tests for Reliability "
            "Growth Management, 2023, table 3"
        ),
        order=("reliability", "at_time", "mttf", "shape", "units", "test_time"),
        labels=labels_with("units", "test_time", "mttf", "scale", "test_reliability"),
        plots=_time_plot("units", "test_time"),
        tables=[("units", "test_time", "test_reliability")],
        rounded_up=["test_time"],
    ),
    Calculator(
        "exponential_design",
        ExponentialInputs,
        _exponential,
        topic="test_design",
        title=gettext_noop("Exponential chi-squared test"),
        summary=gettext_noop("A test at a constant failure rate, where only the total time matters."),
        usage=gettext_noop(
            "Leave out one of the requirement, total time, failures allowed and confidence: it is solved for."
        ),
        example={"reliability": 0.85, "at_time": 500, "confidence": 0.9, "failures": 2},
        source="ReliaWiki, Exponential Demonstration Test Example",
        order=("reliability", "at_time", "mtbf", "total_time", "units", "test_time"),
        labels=labels_with("units", "test_time", "total_time", "mtbf"),
        plots=_time_plot("units", "test_time"),
        rounded_up=["test_time", "total_time"],
    ),
)
