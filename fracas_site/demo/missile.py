"""A one-shot system that is one failed firing away from needing more."""

from fracas.models import CorrectiveAction, Failure, Mode, Requirement, System, Trial, Unit
from planning.choices import PlanModel
from planning.models import PlannedPhase

from .cast import Cast

CONFIGURATIONS = {"Block 0": "SFSF", "Block 1": "SSSF", "Block 2": "SSS"}  # success or failure, in order
FAILURES = [  # the report, and its mode's name, root cause and class
    ("Fins did not deploy", "Fin lock pin shears", "The pin is undersized for launch shock.", "BC"),
    ("Seeker lost lock in the terminal phase", "Seeker dome fogs", "Moisture is sealed in.", "BD"),
    ("Motor lit late", "Igniter cable chafes", "The cable rubs on a bulkhead.", "BD"),
]
DAYS_APART = 14


def add(cast: Cast) -> System:
    system = System(
        key="missile",
        name="Missile",
        life_unit="trials",
        simulated=True,
        description=(
            "Made-up firings against the plan of Seo, Jeon, Kim and Kim, A Study on the Establishment of "
            "Reliability Growth Planning for One-shot System, JKOSSE 16(1), 2020. "
            "To see an alert arrive, log a failed trial."
        ),
    )
    requirement = Requirement(name="Flight reliability", target_reliability=0.8)
    cast.found(system, requirement)
    start = DAYS_APART * (sum(map(len, CONFIGURATIONS.values())) + 1)
    cast.plan(
        requirement,
        [PlannedPhase("Flight test", 15, strategy="test-fix-test")],
        model=PlanModel.DISCRETE,
        initial_reliability=0.64,
        goal_reliability=0.8,
        starts_on=cast.ago(start).date(),
        per_month=2,
    )
    modes = [
        cast.add(Mode, cast.engineer, name=name, root_cause=cause, classification=kind, effectiveness=0.7)
        for _said, name, cause, kind in FAILURES
    ]
    failures = [Failure(description=each[0], mode=mode) for each, mode in zip(FAILURES, modes, strict=True)]
    unused, number = iter(failures), 0
    for serial, outcomes in CONFIGURATIONS.items():
        unit = cast.add(Unit, cast.engineer, serial=serial)
        for outcome in outcomes:
            number += 1
            when = cast.ago(start - number * DAYS_APART)
            trial = Trial(
                system=system, unit=unit, article=f"FT-{number:02}", occurred_at=when, reported_by=cast.crew
            )
            trial.log([next(unused)] if outcome == "F" else [], cast.crew)
    scored = {"score": "relevant", "severity": "critical", "charged_to": "hardware"}
    Failure.score_all(failures, cast.engineer, reason="Seen in the telemetry.", **scored)
    fix = cast.add(
        CorrectiveAction, cast.engineer, mode=modes[0], title="A stronger pin", owner=cast.engineer
    )
    fix.approve(cast.manager)
    fix.install(list(system.unit_set.all()[1:]), cast.ago(start - 4.5 * DAYS_APART), cast.engineer)
    return system
