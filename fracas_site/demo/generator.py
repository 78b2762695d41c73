"""A published test-fix-find-test example. It has no dates, as many old logs have none."""

from fracas.choices import Strategy
from fracas.models import CorrectiveAction, Failure, Mode, Phase, Reading, Requirement, System, Unit

from .cast import Cast

# Each mode's fix effectiveness and failure times.
MODES: dict[str, tuple[float | None, list[float]]] = {
    "A": (None, [63.6, 102.5, 213, 244.8, 250.8, 273.1, 317.1, 320.6, 364.9, 394.9]),
    "BD1": (0.67, [15, 260.1]),
    "BD2": (0.72, [25.3, 120.9, 366.3]),
    "BD3": (0.77, [47.5, 350.2]),
    "BD4": (0.77, [54, 315.4]),
    "BD5": (0.87, [56.4, 72.2, 342]),
    "BD6": (0.92, [99.6, 274.7]),
    "BD7": (0.5, [100.3]),
    "BD8": (0.85, [112, 263.5, 373]),
    "BD9": (0.89, [125.5, 164.7, 304]),
    "BD10": (0.74, [133.4, 177.4, 324.9, 364.6]),
    "BD11": (0.7, [192.7]),
    "BD12": (0.63, [249, 324.5]),
    "BD13": (0.64, [285]),
    "BD14": (0.72, [379.4]),
    "BD15": (0.69, [389]),
    "BD16": (0.46, [395.2]),
    "BC17": (None, [0.7, 3.7, 13.2]),
    "BC18": (None, [17.6]),
    "BC19": (None, [54.5]),
    "BC20": (None, [99.2]),
    "BC21": (None, [112.2]),
    "BC22": (None, [121.9]),
    "BC23": (None, [151]),
    "BC24": (None, [163]),
    "BC25": (None, [174.5]),
    "BC26": (None, [191.6]),
    "BC27": (None, [282.8]),
    "BC28": (None, [355.2]),
}
END = 400


def add(cast: Cast) -> System:
    description = (
        "Failure times, classes and fix effectiveness from L. H. Crow, An Extended Reliability Growth Model, "
        "RAMS 2004. The target and the actions are made up."
    )
    system = cast.found(
        System(key="generator", name="Generator", description=description), Requirement(target_mtbf=10)
    )
    cast.add(
        Phase,
        cast.manager,
        position=1,
        name="Growth test",
        planned_length=END,
        strategy=Strategy.FIX_FIND,
        cap=True,
    )
    unit = cast.add(Unit, cast.engineer, serial="G-1", on_test=False)
    failures = []
    for name, (fef, times) in MODES.items():
        values = {"classification": name[:2], "effectiveness": fef, "root_cause": "Not given in the source."}
        mode = cast.add(Mode, cast.engineer, name=name if name != "A" else "No fix planned", **values)
        failures += [(time, mode) for time in times]
    for time, mode in sorted(failures, key=lambda failure: failure[0]):
        cast.add(Failure, cast.crew, unit=unit, meter=time, mode=mode, description=f"Failure at {time} h")
    cast.add(Reading, cast.crew, unit=unit, meter=END)
    scored = {
        "score": "relevant",
        "severity": "major",
        "charged_to": "hardware",
        "reason": "Counted in the source.",
    }
    Failure.score_all(list(system.failure_set.all()), cast.engineer, **scored)
    for mode in system.mode_set.filter(classification="BC"):
        action = cast.add(
            CorrectiveAction, cast.engineer, mode=mode, title=f"Fix for {mode.name}", owner=cast.engineer
        )
        action.approve(cast.manager)
        action.install([unit], cast.now, cast.engineer, "The source gives no date.")
    return system
