"""`python -m benchmarks [PART...]` exits with 1 if a target is missed."""

import argparse
import sys

from . import alerts, bounds, chances, importing, model_bounds, trials
from .simulation import Report

PARTS = {
    "alerts": alerts.run,
    "trials": trials.run,
    "chances": chances.run,
    "bounds": bounds.run,
    "model_bounds": model_bounds.run,
    "importing": importing.run,
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := [part for part in parts if part not in PARTS]:
        parser.error(f"there is no benchmark called {unknown[0]}")
    report = Report()
    for part in parts:
        PARTS[part](report)
    return report.exit_code()


if __name__ == "__main__":
    sys.exit(main())
