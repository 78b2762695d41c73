"""Checks that a report's files are those that were issued, and that its inputs still give its figures."""

import json
import math
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from ..models import Report
from .editions import SUMS, sha256, sums
from .inputs import Inputs, ReportError, as_json
from .restoring import without_database
from .review import Review

TOLERANCE = 1e-9  # relative; machines differ in the last digits
LARGEST_BUNDLE = 2**30  # bytes, unpacked
WORDING = ("withheld",)  # a sentence may be reworded between versions


@dataclass
class Finding:
    checksum: str
    files: int
    problems: list[str] = field(default_factory=list)
    inputs: Inputs | None = None
    figures: int = 0  # how many were recomputed and compared


def verify(report: Report) -> Finding:
    stored = list(report.files.all())
    digests = {file.name: file.sha256 for file in stored}
    finding = _check({file.name: bytes(file.data) for file in stored}, digests)
    if finding.checksum != report.checksum:
        finding.problems.insert(0, _("Its list of files does not give its checksum."))
    if inputs := finding.inputs:
        listed = (report.number, report.cut_off.isoformat(), report.known, report.product_version)
        if (inputs.number, inputs.cut_off, inputs.known, inputs.product_version) != listed:
            finding.problems.append(_("Its number, cut-off or product version is not that in its inputs."))
    return finding


def verify_bundle(path: Path) -> Finding:
    """It shows the bundle to be consistent. Its checksum, set against the register's, shows it genuine."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(each.file_size for each in archive.infolist()) > LARGEST_BUNDLE:
                raise ReportError(_("%(path)s unpacks to more than the limit of 1 GB.") % {"path": path})
            files = {each.filename: archive.read(each) for each in archive.infolist() if not each.is_dir()}
        lines = (line.partition("  ") for line in files.pop(SUMS).decode().splitlines())
    except OSError as error:
        raise ReportError(f"{path}: {error.strerror or error}.") from None
    except ReportError:
        raise
    except Exception:  # each kind of damage, compression and encryption has an error of its own
        raise ReportError(_("%(path)s is not a review report's bundle.") % {"path": path}) from None
    return _check(files, {name: digest for digest, _gap, name in lines})


def _check(files: Mapping[str, bytes], digests: Mapping[str, str]) -> Finding:
    finding = Finding(sha256(sums(digests)), len(digests))
    for name in sorted({*files, *digests, "inputs.json", "figures.json"}):
        if name not in files:
            finding.problems.append(_("%(name)s is missing.") % {"name": name})
        elif sha256(files[name]) != digests.get(name):
            finding.problems.append(_("%(name)s is not the file that was frozen.") % {"name": name})
    if finding.problems:
        return finding
    try:
        finding.inputs = Inputs.load(files["inputs.json"])
        frozen = dict(_leaves(json.loads(files["figures.json"])))
        with without_database():
            found = dict(_leaves(json.loads(as_json(Review(finding.inputs).figures()))))
    except Exception as error:  # the inputs may come from anywhere
        cause = str(error) if isinstance(error, ReportError) else f"{type(error).__name__}: {error}"
        finding.problems.append(_("Its figures cannot be recomputed. %(cause)s") % {"cause": cause})
        return finding
    # A later version may work out more than was frozen, but never less.
    for place, value in frozen.items():
        if place not in found or not _same(value, found[place]):
            said = {"place": place, "frozen": value, "found": found.get(place)}
            finding.problems.append(_("%(place)s was %(frozen)s, and now comes out as %(found)s.") % said)
    finding.figures = len(frozen)
    if "cases[0].summary.verdict" not in frozen:
        finding.problems.append(_("Its figures hold no verdict."))
    return finding


def _leaves(value: Any, place: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, each in value.items():
            if name not in WORDING:
                yield from _leaves(each, f"{place}.{name}".lstrip("."))
    elif isinstance(value, list):
        yield f"len({place})", len(value)
        for number, each in enumerate(value):
            yield from _leaves(each, f"{place}[{number}]")
    else:
        yield place, value


def _same(frozen: Any, found: Any) -> bool:
    if isinstance(frozen, float | int) and isinstance(found, float | int):
        return math.isclose(frozen, found, rel_tol=TOLERANCE, abs_tol=1e-15)
    return bool(frozen == found)
