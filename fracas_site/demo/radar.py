"""A test that is one failure away from needing an extension."""

from fracas.models import Failure, Reading, Requirement, System, Unit
from planning.models import PlannedPhase

from .cast import Cast

FAILURES = {
    30: "Transmitter tripped on over-temperature",
    60: "Antenna drive stalled in azimuth",
    100: "Display froze after a track update",
    150: "Coolant leak at the transmitter manifold",
    300: "Receiver lost lock on warm-up",
    600: "Rotary joint signal dropped out",
    750: "Power supply fan stopped",
    1000: "Signal processor restarted by itself",
}
NOW = 1100
HOURS_A_DAY = 10
LAST_READ = 5  # days ago: long enough for 100 h more, and not so long that the unit counts as silent


def add(cast: Cast) -> System:
    system = System(
        key="radar",
        name="Radar",
        description=(
            "Failure times from Seo, Yoon, Lee and Um, A Method of Reliability Growth Management Test "
            "Design for Continuous System, JKOSSE 16(2), 2020. Dates, descriptions and the plan are made up. "
            "To see an alert arrive, report a failure of R-1 at 1,200 h."
        ),
        silent_after=30,
    )
    requirement = Requirement(target_mtbf=300, confidence=0.9)
    cast.found(system, requirement)
    start = NOW / HOURS_A_DAY + LAST_READ
    cast.plan(
        requirement,
        [PlannedPhase("Growth test", 1500, strategy="test-fix-test")],
        initial_mtbf=100,
        goal_mtbf=330,
        ms=0.95,
        fef=0.8,
        starts_on=cast.ago(start).date(),
        per_month=300,
    )
    on = {
        "unit": cast.add(Unit, cast.engineer, serial="R-1", entered_at=cast.ago(start)),
        "reported_by": cast.crew,
    }
    for meter, description in FAILURES.items():
        when = cast.ago(start - meter / HOURS_A_DAY)
        cast.add(Failure, cast.crew, meter=meter, occurred_at=when, description=description, **on)
    cast.add(Reading, cast.crew, meter=NOW, occurred_at=cast.ago(LAST_READ), **on)
    scored = {
        "score": "relevant",
        "severity": "major",
        "charged_to": "hardware",
        "reason": "Confirmed on the bench.",
    }
    Failure.score_all(list(system.failure_set.all()), cast.engineer, **scored)
    return system
