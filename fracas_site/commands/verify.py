"""Check an issued report's files against its checksum, and recompute its figures from its frozen inputs.

Exits with 0 if all is confirmed, and with 1 if anything differs.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from fracas import __version__

from ..installation import installation, require_installation
from . import Refusal
from .report import find

if TYPE_CHECKING:
    from reviews.reports.verifying import Finding

MOST_PROBLEMS = 20


def run(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="fracas verify", description=__doc__)
    parser.add_argument("source", metavar="KEY|FILE.zip", help="a system's key, or a report's bundle")
    parser.add_argument("number", nargs="?", type=int, help="of one report; all that are issued by default")
    options = parser.parse_args(arguments)
    with installation():
        from reviews.reports.inputs import ReportError

        try:
            confirmed = [_tell(*found) for found in _findings(options.source, options.number)]
        except ReportError as error:
            raise Refusal(str(error)) from None
    return 0 if all(confirmed) else 1


def _findings(source: str, number: int | None) -> Iterator[tuple[str, "Finding"]]:
    from reviews.reports.verifying import verify, verify_bundle

    if "." in source:  # which no key has
        if number is not None:
            raise Refusal("A bundle holds one report. Leave out the number.")
        yield source, verify_bundle(Path(source))
        return
    require_installation()
    issued = find(source).report_set.exclude(issued_at=None).order_by("number")
    chosen = issued if number is None else issued.filter(number=number)
    if not chosen:
        raise Refusal(f"{source} has no issued report{'' if number is None else f' number {number}'}.")
    for report in chosen:
        yield f"{source} report {report.number}", verify(report)


def _tell(name: str, finding: "Finding") -> bool:
    print(f"{name}: {'NOT CONFIRMED' if finding.problems else 'confirmed'}")
    print(f"  Checksum {finding.checksum}")
    if inputs := finding.inputs:
        issue = f"issued by {inputs.issued_by} at {inputs.issued_at}" if inputs.issued_at else "a draft"
        print(f"  Cut-off {inputs.cut_off}; {issue}; version {inputs.product_version}")
    if not finding.problems:
        print(f"  Files intact: {finding.files}")
        print(f"  Figures that version {__version__} recomputes the same: {finding.figures:,}")
    for problem in finding.problems[:MOST_PROBLEMS]:
        print(f"  {problem}")
    if more := len(finding.problems[MOST_PROBLEMS:]):
        print(f"  And {more:,} more.")
    return not finding.problems
