"""The calculator of the risk that design changes bring, which a Duane plan also uses."""

from typing import Annotated

from pydantic import Field

from growth.methods import InvalidInput
from growth.methods.errors import gettext_noop
from planning.methods import Activity, ChangedSubsystem, DevelopmentRisk, design_change, development_risk

from ..declaration import Calculator, Inputs, Result, at_most

MOST_ACTIVITIES = 1_000


class ActivityInputs(Inputs):
    name: str = Field(max_length=200, title=gettext_noop("Activity"))
    subsystem: str = Field(max_length=200, title=gettext_noop("Subsystem"))
    risk_reduction: float = Field(
        ge=0,
        le=1,
        title=gettext_noop("Risk reduction"),
        description=gettext_noop("The share of that subsystem's risk that it removes. Shares add up."),
    )


class ChangeInputs(Inputs):
    name: str = Field(max_length=200, title=gettext_noop("Subsystem"))
    failure_rate: float = Field(
        title=gettext_noop("Failure rate"), description=gettext_noop("In the predecessor, in any one unit.")
    )
    design_change_percent: float = Field(title=gettext_noop("Design change (%)"))
    risk_reduction: float | None = Field(
        None,
        title=gettext_noop("Risk reduction"),
        description=gettext_noop("A share. Leave it out to add up the activities."),
    )


Changes = Annotated[list[ChangeInputs], at_most(design_change.MOST_SUBSYSTEMS, fewest=1)]
Activities = Annotated[
    list[ActivityInputs],
    at_most(MOST_ACTIVITIES),
    Field(title=gettext_noop("Activities that reduce the risk")),
]


class RiskInputs(Inputs):
    subsystems: Changes = Field(title=gettext_noop("Subsystems"))
    activities: Activities = []


def risk_of(subsystems: list[ChangeInputs], activities: list[ActivityInputs]) -> DevelopmentRisk:
    names = [subsystem.name for subsystem in subsystems]
    for number, activity in enumerate(activities):
        if names.count(activity.subsystem) != 1:
            template = gettext_noop("activities[%(number)d] must name exactly one of the subsystems.")
            raise InvalidInput(template, argument="activities", number=number)
    return development_risk(
        [
            ChangedSubsystem(
                **subsystem.model_dump(),
                activities=[
                    Activity(each.name, each.risk_reduction)
                    for each in activities
                    if each.subsystem == subsystem.name
                ],
            )
            for subsystem in subsystems
        ]
    )


def change_note(changes: list[float]) -> Result:
    if max(changes) > design_change.MOST_USUAL_CHANGE:
        return {"note": gettext_noop("This method is meant for design changes of up to 60 percent.")}
    return {}


def risk_results(inputs: RiskInputs) -> Result:
    risk = risk_of(inputs.subsystems, inputs.activities)
    return {
        "risk": risk.risk,
        "final_risk": risk.final_risk,
        "failure_share": [row.failure_share for row in risk.subsystems],
        "subsystem_risk": [row.risk for row in risk.subsystems],
        "risk_reduction": [row.risk_reduction for row in risk.subsystems],
        "subsystem_final_risk": [row.final_risk for row in risk.subsystems],
        **change_note([subsystem.design_change_percent for subsystem in inputs.subsystems]),
    }


RISK_LABELS = {
    "risk": gettext_noop("Development risk (%)"),
    "final_risk": gettext_noop("Final development risk (%)"),
    "failure_share": gettext_noop("Share of failures"),
    "subsystem_risk": gettext_noop("Risk (%)"),
    "risk_reduction": gettext_noop("Risk reduction"),
    "subsystem_final_risk": gettext_noop("Final risk (%)"),
    "note": gettext_noop("Note"),
}
RISK_TABLE = (
    "inputs.subsystems.name",
    "failure_share",
    "subsystem_risk",
    "risk_reduction",
    "subsystem_final_risk",
)
EXCAVATOR = (
    "So, Jeon and Ryu, Application of Reliability Growth Management for Construction Equipment "
    "Development Process"
)
EXCAVATOR_SUBSYSTEMS = [
    {"name": name, "failure_rate": rate, "design_change_percent": change, "risk_reduction": reduction}
    for name, rate, change, reduction in (
        ("engine", 0.125, 50, 0.46),
        ("cab", 0.324, 40, 0.23),
        ("body", 0.111, 60, 0.35),
        ("attachment", 0.124, 20, 0.25),
        ("hydraulics", 0.236, 50, 0.34),
        ("electrics", 0.245, 40, 0.39),
    )
]

CALCULATORS = (
    Calculator(
        "development_risk",
        RiskInputs,
        risk_results,
        topic="planning",
        title=gettext_noop("Development risk"),
        summary=gettext_noop(
            "How much of a predecessor's reliability its design changes put at risk, by subsystem, "
            "and what the planned activities leave of that."
        ),
        example={"subsystems": EXCAVATOR_SUBSYSTEMS},
        source=EXCAVATOR,
        labels=RISK_LABELS,
        tables=[RISK_TABLE],
    ),
)
