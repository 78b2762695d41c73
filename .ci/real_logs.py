"""Checks `fracas analyze` on real logs. They are not ours to ship, so this passes where they are absent."""

import json
import math
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LOGS = ROOT.parent / "shared" / "logs"

SYS1 = {"failures": 136, "test_time": 88682, "beta": 0.4808, "demonstrated_mtbf": 1356.25}

# Arguments, and the JSON values to expect or the words of the refusal.
CHECKS: list[tuple[str, dict[str, float | str] | str]] = [
    (
        "halfbeak.csv",
        {
            "failures": 71,
            "test_time": 25.5181,
            "beta": 2.7603,
            "demonstrated_mtbf": 0.1302,
            "trend": "worsening",
        },
    ),
    ("grampus.csv", {"failures": 56, "test_time": 16, "beta": 1.1351, "demonstrated_mtbf": 0.2517}),
    ("valveseat.csv", {"failures": 48, "test_time": 25363, "units": 41, "clock": "side_by_side"}),
    ("tasc1986_growth_test.csv", "--unit"),
    ("tasc1986_growth_test.csv --unit G1", {"failures": 15, "beta": 0.4232, "demonstrated_mtbf": 394.14}),
    ("tasc1986_growth_test.csv --unit G2", {"failures": 10, "beta": 0.6191}),
    ("software_failures.xlsx", "--sheet"),
    ("software_failures.xlsx --sheet SYS1", {**SYS1}),
    ("software_failures.xlsx --sheet SYS1 --time-column FT", {**SYS1, "times": "cumulative"}),
    ("software_failures.xlsx --sheet SYS1 --time-column IF", {**SYS1, "times": "gaps"}),
    ("software_failures.xlsx --sheet J2", "grouped"),
    ("excavator_work_orders.csv", "no meter"),
]


def matches(found: object, expected: float | str) -> bool:
    """To the last decimal that the check value gives."""
    if isinstance(expected, float) and isinstance(found, float):
        return math.isclose(round(found, len(repr(expected).partition(".")[2])), expected)
    return found == expected


def problems(arguments: str, expected: dict[str, float | str] | str) -> list[str]:
    name, *options = arguments.split()
    command = [sys.executable, str(ROOT / "run.py"), "analyze", str(LOGS / name), *options, "--json"]
    done = subprocess.run(command, capture_output=True, text=True)
    if isinstance(expected, str):
        refused = done.returncode == 2 and expected in done.stderr
        return [] if refused else [f"expected a refusal with {expected!r}, got {done.stderr or done.stdout}"]
    if done.returncode:
        return [done.stderr]
    result = json.loads(done.stdout)
    return [f"{k} is {result.get(k)}, not {v}" for k, v in expected.items() if not matches(result.get(k), v)]


def main() -> int:
    if not LOGS.is_dir():
        print("Real logs: none here, so none checked.")
        return 0
    wrong = [
        f"{arguments}: {each}" for arguments, expected in CHECKS for each in problems(arguments, expected)
    ]
    print("\n".join(wrong) or f"Real logs: all {len(CHECKS)} checks pass.")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
