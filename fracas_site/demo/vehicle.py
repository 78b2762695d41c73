"""A simulated programme that is slipping behind its plan, with the whole loop in use."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from fracas.choices import Severity
from fracas.models import CorrectiveAction, Failure, Mode, Reading, Requirement, Subsystem, System, Unit
from planning.models import PlannedPhase

from .cast import Cast

SEED = 1
UNITS = 6
FIRST_PHASE, PAUSE, SECOND_PHASE = 84, 28, 70  # days so far
DAYS = FIRST_PHASE + PAUSE + SECOND_PHASE
KM_A_DAY = 40  # for each unit
UNSCORED_DAYS = 10


@dataclass(frozen=True)
class Story:
    name: str
    subsystem: str
    report: str
    severity: Severity
    before: float  # true failures per 20,000 km, before the CAP
    after: float
    cause: str = ""
    classification: str = "BD"
    fix: str = ""
    state: str = ""  # how far its action is taken


MINOR, MAJOR, CRITICAL = Severity.MINOR, Severity.MAJOR, Severity.CRITICAL
STORIES = [
    Story(
        "Coolant hose chafes through",
        "Engine",
        "Coolant leak from the upper hose",
        CRITICAL,
        9,
        0,
        "The hose rubs on the fan shroud.",
        fix="Reroute the hose and add a sleeve",
        state="closed",
    ),
    Story(
        "Track pin walks out",
        "Running gear",
        "Track pin loose, end connector missing",
        CRITICAL,
        8,
        5,
        "The wedge bolt loses preload.",
        fix="Change to a locking wedge bolt",
        state="installed",
    ),
    Story(
        "Radio mount cracks",
        "Electrical",
        "Crack in the radio mounting tray",
        MINOR,
        6,
        0,
        "Resonance near 40 Hz.",
        fix="Stiffen the tray",
        state="verified",
    ),
    Story(
        "Fuel pump starves on slopes",
        "Engine",
        "Engine cut out on a side slope",
        CRITICAL,
        4,
        0,
        "The pick-up uncovers below a quarter tank.",
        fix="Add a baffle round the pick-up",
        state="installed",
    ),
    Story(
        "Shock absorber seal leaks",
        "Running gear",
        "Oil leaking from a shock absorber",
        MAJOR,
        7,
        12,
        "Grit passes the wiper seal.",
        fix="Fit a double-lip wiper",
        state="approved",
    ),
    Story(
        "Display restarts",
        "Electrical",
        "Driver's display restarted while moving",
        MAJOR,
        4,
        7,
        "Supply dips when the fan clutch engages.",
        fix="Add hold-up capacitance",
        state="proposed",
    ),
    Story(
        "Transmission overheats",
        "Transmission",
        "Transmission over-temperature warning, had to halt",
        CRITICAL,
        1,
        11,
    ),
    Story(
        "Hatch latch sticks",
        "Hull",
        "Rear hatch latch would not release",
        MINOR,
        3,
        4,
        "Mud packs the keeper.",
        "A",
        "Shield the keeper",
        "no fix",
    ),
    Story(
        "Lamp fails",
        "Electrical",
        "Blackout lamp not working",
        MINOR,
        3,
        2,
        "Random failures within the supplier's rate.",
        "A",
    ),
    Story(
        "Final drive seal weeps",
        "Transmission",
        "Oil weeping at the final drive seal",
        MAJOR,
        4,
        0,
        "The seal was nicked on assembly.",
        "BC",
        "Use a guide sleeve on assembly",
        "closed",
    ),
]


def add(cast: Cast) -> System:
    description = "Simulated from a fixed seed. No real vehicle or test is described."
    system = System(
        key="vehicle",
        name="Tracked vehicle",
        life_unit="km",
        simulated=True,
        top_pace=70,
        description=description,
    )
    every = Requirement(name="All failures", target_mtbf=650)
    cast.found(system, every)
    aborts = cast.add(
        Requirement, cast.manager, name="Mission aborts", target_mtbf=1600, lowest_severity=CRITICAL
    )
    rows = [
        *(
            PlannedPhase(f"DT{n}", 20_000, cap=True, lag=0.5, lag_in_months=True, pause_months=0.75)
            for n in (1, 2)
        ),
        PlannedPhase("DT3", 20_000),
        PlannedPhase("Operational test", 16_000, "operational"),
    ]
    calendar = {"starts_on": cast.ago(DAYS).date(), "per_month": 8_000}
    cast.plan(every, rows, initial_mtbf=450, fef=0.75, **calendar)
    cast.plan(aborts, rows, initial_mtbf=1100, fef=0.75, **calendar)

    names = dict.fromkeys(story.subsystem for story in STORIES)
    subsystems = {name: cast.add(Subsystem, cast.engineer, name=name) for name in names}
    modes = {
        story: cast.add(
            Mode,
            cast.engineer,
            name=story.name,
            subsystem=subsystems[story.subsystem],
            root_cause=story.cause,
            classification=story.classification,
            effectiveness=None if story.classification == "A" else 0.7,
        )
        for story in STORIES
    }
    units = [
        cast.add(Unit, cast.engineer, serial=f"V-{n}", entry_meter=40.0 * n, entered_at=cast.ago(DAYS))
        for n in range(1, UNITS + 1)
    ]
    _run(cast, units, modes)
    first = system.phases()[0]
    first.started_on, first.ended_at = cast.ago(DAYS).date(), cast.ago(PAUSE + SECOND_PHASE - 1)
    first.save(by=cast.manager, reason="The planned distance is covered.")
    for story, mode in modes.items():
        if story.fix:
            _act(cast, story, mode, units)
    return system


def _run(cast: Cast, units: list[Unit], modes: dict[Story, Mode]) -> None:
    random = np.random.default_rng(SEED)
    meters = {unit: unit.entry_meter for unit in units}
    for day in [*range(FIRST_PHASE), *range(FIRST_PHASE + PAUSE, DAYS)]:
        rates = np.array([story.before if day < FIRST_PHASE else story.after for story in STORIES]) / 20_000
        for unit in units:
            if unit == units[-1] and day >= DAYS - 14:
                continue  # no one has heard from it
            distance = round(random.uniform(0.5, 1.5) * KM_A_DAY)
            on = {"unit": unit, "reported_by": cast.crew}
            for share in sorted(random.uniform(0.1, 0.9, random.poisson(rates.sum() * distance)).tolist()):
                story = STORIES[random.choice(len(STORIES), p=rates / rates.sum())]
                failure = cast.add(
                    Failure,
                    cast.crew,
                    meter=meters[unit] + round(share * distance),
                    occurred_at=cast.ago(DAYS - day - share),
                    description=story.report,
                    subsystem=modes[story].subsystem,
                    reported_severity=story.severity,
                    **on,
                )
                if day < DAYS - UNSCORED_DAYS:
                    _score(cast, failure, story, modes[story])
            meters[unit] += distance
            if day % 7 == 6:
                cast.add(
                    Reading, cast.crew, meter=meters[unit], occurred_at=cast.ago(DAYS - day - 0.95), **on
                )
        if day == FIRST_PHASE - 1:  # read again as the pause ends, or the clock would spread running over it
            for unit in units:
                cast.add(
                    Reading,
                    cast.crew,
                    unit=unit,
                    meter=meters[unit],
                    occurred_at=cast.ago(SECOND_PHASE),
                    reported_by=cast.crew,
                )


def _score(cast: Cast, failure: Failure, story: Story, mode: Mode) -> None:
    if failure.number % 23 == 0:
        reason = "Caused by striking an obstacle off the course."
        Failure.score_all(
            [failure], cast.engineer, score="not_relevant", charged_to="accident", reason=reason
        )
        return
    scored = {"score": "relevant", "severity": story.severity, "charged_to": "hardware"}
    Failure.score_all([failure], cast.engineer, reason="Confirmed by the maintainer.", **scored)
    mode.take([failure], cast.engineer)


def _act(cast: Cast, story: Story, mode: Mode, units: list[Unit]) -> None:
    due = (cast.now + timedelta(days=-10 if story.state == "approved" else 30)).date()
    carried = story.state not in ("proposed", "approved", "no fix")
    opened = cast.ago(SECOND_PHASE + PAUSE + 2 * mode.number if carried else 6 * mode.number)
    values = {"mode": mode, "title": story.fix, "owner": cast.engineer, "due_on": due, "created_at": opened}
    action = cast.add(CorrectiveAction, cast.engineer, **values)
    if story.state == "no fix":
        action.close_without_fix(cast.manager, "The crew clears it in under a minute.")
    if story.state in ("proposed", "no fix"):
        return
    action.approve(cast.manager)
    if story.state == "approved":
        return
    action.install(
        units, cast.ago(SECOND_PHASE + (PAUSE + 1 if story.classification == "BC" else 5)), cast.engineer
    )
    if story.state in ("verified", "closed"):
        action.verify(cast.engineer, "No recurrence in the second phase.")
    if story.state == "closed":
        action.close(cast.engineer)
