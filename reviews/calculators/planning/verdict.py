"""The calculator that judges a test against its requirement and plan."""

from dataclasses import asdict
from typing import Annotated

from pydantic import Field

from fracas.figures import exact
from growth.methods import InvalidInput, Phase, programme
from growth.methods.errors import gettext_noop
from growth.methods.periods import closed_on_schedule, growth_phases
from planning.methods import monitor
from planning.methods.verdict import Criterion

from ..common import OneSided
from ..declaration import MOST_FAILURES, MOST_PHASES, Calculator, Inputs, Result, Times, at_most
from ..growth.events import Events, columns
from ..growth.examples import NINE_FAILURES
from .phases import PlannedPhase, phases_of
from .timed_plan import PlanInputs, plan_of


class TestedPhase(PlannedPhase):
    actual_end: float | None = Field(
        None,
        title=gettext_noop("Actual end"),
        description=gettext_noop(
            "In cumulative test time. If blank, each phase but the last closes as planned."
        ),
    )
    judged: bool = Field(
        True,
        title=gettext_noop("Judged"),
        description=gettext_noop("For an operational phase. Training is not judged."),
    )
    allowed_failures: int | None = Field(
        None,
        ge=0,
        le=MOST_FAILURES,
        title=gettext_noop("Failures allowed"),
        description=gettext_noop("For an operational phase. If blank, the most that still show the target."),
    )


class MonitorInputs(Inputs):
    target_mtbf: float = Field(title=gettext_noop("Target MTBF"))
    confidence: OneSided = 0.8
    criterion: Criterion = Field(
        "point",
        title=gettext_noop("Criterion"),
        description=gettext_noop("The figure that must reach the target."),
    )
    phases: Annotated[list[TestedPhase], at_most(MOST_PHASES)] = Field(title=gettext_noop("Phases"))
    times: Times | None = Field(
        None, title=gettext_noop("Failure times"), description=gettext_noop("Cumulative test times.")
    )
    events: Events | None = Field(
        None,
        title=gettext_noop("Failures with classes"),
        description=gettext_noop(
            "In place of the failure times, where a test-fix-find-test phase needs to know class BC."
        ),
    )
    now: float = Field(title=gettext_noop("Test time so far"))
    plan: PlanInputs | None = Field(
        None, title=gettext_noop("PM2 plan"), description=gettext_noop("Leave it empty if there is no plan.")
    )
    accepted_end: float | None = Field(
        None,
        gt=0,
        title=gettext_noop("Accepted end"),
        description=gettext_noop("Of development after an extension, in cumulative test time."),
    )
    baselined_at: float | None = Field(
        None,
        title=gettext_noop("Baselined at"),
        description=gettext_noop("The test time at which this plan replaced another."),
    )
    extension_limit: float = Field(
        0.5,
        title=gettext_noop("Extension limit"),
        description=gettext_noop("The share by which the test may be extended."),
    )


def _phases(inputs: MonitorInputs) -> list[Phase]:
    """Closed as far as the test has come."""
    phases = phases_of(inputs.phases)
    for number, phase in enumerate(phases):
        if not phase.operational and (phase.allowed_failures is not None or not phase.judged):
            template = gettext_noop(
                "phases[%(number)d] is not operational, so it is always judged and has no failures allowed."
            )
            raise InvalidInput(template, argument="phases", number=number)
    closed = closed_on_schedule(phases, inputs.now, inputs.accepted_end)
    last = len(growth_phases(phases)) - 1
    if inputs.accepted_end and phases and phases[last].actual_end is None:
        planned = programme(closed_on_schedule(phases[: last + 1], inputs.now), [], inputs.now).planned_end
        if planned and inputs.accepted_end < planned:
            template = gettext_noop(
                "accepted_end is cumulative, so it cannot be before the planned end, %(end)s."
            )
            raise InvalidInput(template, argument="accepted_end", end=exact(planned))
    return closed


def _monitor(inputs: MonitorInputs) -> Result:
    if (inputs.times is None) == (inputs.events is None):
        raise InvalidInput(gettext_noop("Give the failures as either times or events."))
    if inputs.baselined_at and (inputs.plan is None or inputs.baselined_at > inputs.now):
        template = gettext_noop("baselined_at needs a plan, and cannot be after the test time so far.")
        raise InvalidInput(template, argument="baselined_at")
    times, classes, _ = columns(inputs.events) if inputs.events else (inputs.times or [], None, None)
    phases = _phases(inputs)
    result = asdict(
        monitor(
            programme(phases, times, inputs.now, classes),
            inputs.target_mtbf,
            inputs.confidence,
            plan_of(inputs.plan, phases, inputs.target_mtbf)[0] if inputs.plan else None,
            criterion=inputs.criterion,
            accepted_end=inputs.accepted_end,
            baselined_at=inputs.baselined_at,
            extension_limit=inputs.extension_limit,
        )
    )
    del result["alarm_power"], result["stage_goal"]  # of kinds of plan that this calculator does not take
    return result


CALCULATORS = (
    Calculator(
        "monitor",
        MonitorInputs,
        _monitor,
        topic="tracking",
        title=gettext_noop("Verdict against a plan"),
        summary=gettext_noop(
            "Whether a test is on track, behind, in need of more time or of a redesign, or has met "
            "its target."
        ),
        example={
            "target_mtbf": 300,
            "confidence": 0.9,
            "phases": [{"length": 1500, "strategy": "test-fix-test"}],
            "times": NINE_FAILURES,
            "now": 1200,
            "plan": {"initial_mtbf": 100, "goal_mtbf": 330, "ms": 0.95, "fef": 0.8},
        },
        source=gettext_noop("No published result; computed from the verdict rules"),
        labels={
            "verdict": gettext_noop("Verdict"),
            "rule": gettext_noop("Rule that decided"),
            "demonstrated_mtbf": gettext_noop("Demonstrated MTBF"),
            "method": gettext_noop("Estimated by"),
            "judged_mtbf": gettext_noop("MTBF judged at the end, with no further failure"),
            "planned_mtbf": gettext_noop("Planned MTBF now"),
            "planned_end": gettext_noop("Planned end"),
            "required_end": gettext_noop("Required end"),
            "limit": gettext_noop("Latest end allowed"),
            "best_chance": gettext_noop("Best chance of the target"),
            "allowed_failures": gettext_noop("Failures allowed"),
            "hangs_on_early_failure": gettext_noop("Hangs on one early failure"),
            "test_time": gettext_noop("Test time judged"),
            "failures": gettext_noop("Failures"),
            "developmental_failures": gettext_noop("Developmental failures"),
            "expected_failures": gettext_noop("Failures the plan expects"),
            "period_start": gettext_noop("Start of this period"),
            "period_failures": gettext_noop("Failures in this period"),
            "at_zero": gettext_noop("Failures at its time zero"),
            "alarm": gettext_noop("Shortfall alarm stands"),
            "cusum": gettext_noop("Alarm's sum"),
            "cusum_limit": gettext_noop("Alarm's limit"),
            "shortfall_at": gettext_noop("First alarm at"),
            "shortfall_since": gettext_noop("Shortfall counted from"),
            "shortfall_failures": gettext_noop("Failures since then"),
            "shortfall_expected": gettext_noop("Failures planned since then"),
        },
        order=("target_mtbf", "now", "phases", "times", "events"),
        rounded_up=("required_end",),
    ),
)
