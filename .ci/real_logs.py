"""Checks `fracas analyze` and `fracas import` on real logs. They are not ours to ship, so may be absent."""

import io
import json
import math
import os
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
LOGS = ROOT.parent / "shared" / "logs"

Expected = dict[str, float | str] | tuple[str, ...]  # values, or the words of the refusal

SYS1 = {"failures": 136, "test_time": 88682, "beta": 0.4808, "demonstrated_mtbf": 1356.25}
HALFBEAK = {"failures": 71, "test_time": 25.5181, "beta": 2.7603, "demonstrated_mtbf": 0.1302}
GRAMPUS = {"failures": 56, "test_time": 16, "beta": 1.1351, "demonstrated_mtbf": 0.2517}
G1 = {"failures": 15, "beta": 0.4232, "demonstrated_mtbf": 394.14}

# The arguments, the life unit of the system that takes the log, and what both commands must give.
CHECKS: list[tuple[str, str, Expected]] = [
    ("halfbeak.csv", "hours", {**HALFBEAK, "trend": "worsening"}),
    ("grampus.csv", "hours", {**GRAMPUS}),
    ("valveseat.csv", "days", {"failures": 48, "test_time": 25363, "units": 41, "clock": "side_by_side"}),
    ("tasc1986_growth_test.csv", "hours", ("--unit",)),
    ("tasc1986_growth_test.csv --unit G1", "hours", {**G1}),
    ("tasc1986_growth_test.csv --unit G2", "hours", {"failures": 10, "beta": 0.6191}),
    ("software_failures.xlsx", "cycles", ("--sheet",)),
    ("software_failures.xlsx --sheet SYS1", "cycles", {**SYS1}),
    ("software_failures.xlsx --sheet SYS1 --time-column FT", "cycles", {**SYS1, "times": "cumulative"}),
    ("software_failures.xlsx --sheet SYS1 --time-column IF", "cycles", {**SYS1, "times": "gaps"}),
    ("software_failures.xlsx --sheet J2", "cycles", {"failures": 224, "test_time": 181, "grouped": 224}),
    ("excavator_work_orders.csv", "hours", ("no meter", "--calendar", "Row 3454")),
    ("excavator_work_orders.csv --calendar --shifted mend", "days", {"failures": 5485, "units": 5}),
]
# What only the importer needs to be told. No system counts thousands of hours.
FOR_IMPORT = {"grampus.csv": ["--ignore-life-unit"], "tasc1986_growth_test.csv": ["--kind", "failures"]}
# The valve seats' check values are for the power law on each engine's own age.
BY_AGE = {"beta": 1.3996, "lambda": 0.00014475}


class Refused(Exception):
    pass


def fracas(*arguments: str) -> dict[str, Any]:
    from fracas_site.cli import main

    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()) as said:
        if main([*arguments, "--json"]):
            raise Refused(said.getvalue())
    result: dict[str, Any] = json.loads(printed.getvalue())
    return result


def imported(key: str, life_unit: str, name: str, options: list[str]) -> dict[str, Any]:
    """The figures of a new system with this log in it, under the names that `analyze` gives them."""
    from django.contrib.auth.models import User

    from fracas.models import Requirement, System
    from growth.methods import repairable_systems
    from growth.methods.demonstrated import tally
    from growth.methods.estimates import estimates
    from growth.record import ClockedRecord

    system, requirement = System(key=key, name=key, life_unit=life_unit), Requirement(target_mtbf=100)
    system.found(User.objects.get_or_create(username="manager")[0], requirement)
    command = ["import", key, str(LOGS / name), "--user", "manager", *options, *FOR_IMPORT.get(name, ())]
    fracas(*command)
    if again := fracas(*command)["records"]:
        raise Refused(f"A second import added {again}.")
    record = ClockedRecord(system.pk)
    programme = record.programme(requirement)
    found, counted = estimates(programme, 0.8), tally(programme.current_period())
    if name == "valveseat.csv":
        ages = [record.reported.ages[record.reported.units == pk] for pk in record.logs]
        fit = repairable_systems(ages, [log.test_times.max() for log in record.logs.values()]).curve
        if wrong := differences({"beta": fit.beta, "lambda": fit.lambda_}, dict(BY_AGE)):
            raise Refused(f"By age, {wrong}")
    return {
        "failures": len(programme.failures),
        "test_time": record.now,
        "demonstrated_mtbf": found.current.demonstrated.mtbf,
        "grouped": found.current.demonstrated.grouped,
        "beta": counted.fitted / counted.log_sum,
        "trend": found.fits[0].tests.trend if found.fits else None,
        "units": len(record.units),
        "clock": record.rule.replace("one_unit", "single"),
        "times": system.import_set.earliest("pk").preview["times"],
    }


def matches(found: object, expected: float | str) -> bool:
    """To the last decimal that the check value gives."""
    if isinstance(expected, float) and isinstance(found, float):
        return math.isclose(round(found, len(repr(expected).partition(".")[2])), expected)
    return found == expected


def differences(found: dict[str, Any], expected: dict[str, float | str]) -> list[str]:
    return [f"{k} is {found.get(k)}, not {v}" for k, v in expected.items() if not matches(found.get(k), v)]


def problems(key: str, arguments: str, life_unit: str, expected: Expected) -> list[str]:
    name, *options = arguments.split()
    wrong, results = [], []
    for command in ("analyze", "import"):
        try:
            if command == "analyze":
                results.append(fracas(command, str(LOGS / name), *options))
            else:
                results.append(imported(key, life_unit, name, options))
            found = differences(results[-1], expected) if isinstance(expected, dict) else ["not refused"]
        except Refused as refusal:
            foreseen = isinstance(expected, tuple) and all(words in str(refusal) for words in expected)
            found = [] if foreseen else [str(refusal)]
        wrong += [f"{command} {arguments}: {each}" for each in found]
    for figure in ("test_time", "beta", "demonstrated_mtbf") if len(results) == 2 else ():
        if not math.isclose(*(each[figure] for each in results), rel_tol=1e-6):
            wrong.append(
                f"{arguments}: the commands differ on {figure}: {[each[figure] for each in results]}"
            )
    return wrong


def main() -> int:
    if not LOGS.is_dir():
        print("Real logs: none here, so none checked.")
        return 0
    sys.path.insert(0, str(ROOT))
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FRACAS_DATA"] = folder
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        from django.core.management import call_command

        from fracas_site.installation import installation

        with installation():
            call_command("migrate", verbosity=0)
        wrong = [each for number, check in enumerate(CHECKS) for each in problems(f"log{number}", *check)]
    print("\n".join(wrong) or f"Real logs: all {len(CHECKS)} checks pass, by analyze and by import.")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
