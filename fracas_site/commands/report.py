"""Write a system's review report, or the one-page summary of a person's systems."""

import argparse
import os
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from ..installation import installation, require_installation
from . import Refusal

if TYPE_CHECKING:
    from fracas.models import System

DOCUMENTS = ("pdf", "docx", "xlsx", "html")
ENDINGS = (*DOCUMENTS, "svg", "png", "json", "zip")
FIRST_CHART = "plan-against-actual"


def run(arguments: list[str]) -> int:
    options = _options(arguments)
    ending = options.out.suffix.lower().lstrip(".")
    if ending not in (endings := DOCUMENTS if options.portfolio else ENDINGS):
        raise Refusal(f"The file's ending says what to write. Use one of .{', .'.join(endings)}.")
    if options.chart and ending not in ("svg", "png"):
        raise Refusal("--chart is for a file that ends in .svg or .png.")
    if not options.out.parent.is_dir():
        raise Refusal(f"There is no folder {options.out.parent}.")
    with installation():
        from reviews.reports.inputs import ReportError

        require_installation()
        try:
            if options.portfolio:
                data = _portfolio(options.portfolio, ending)
            else:
                data = (_fresh if options.number is None else _stored)(find(options.key), options, ending)
        except ReportError as error:
            raise Refusal(str(error)) from None
    partial = options.out.with_name(f"{options.out.name}.{os.getpid()}.part")
    try:
        try:
            partial.write_bytes(data)
            partial.replace(options.out)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise Refusal(f"{options.out} cannot be written: {error.strerror or error}.") from None
    print(f"Wrote {options.out}")
    return 0


def find(key: str) -> "System":
    from fracas.models import System

    system = System.objects.filter(key=key.lower()).first()
    if system is None:
        raise Refusal(f"There is no system with the key {key!r}.")
    return system


def _options(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="fracas report", description=__doc__)
    whose = parser.add_mutually_exclusive_group(required=True)
    whose.add_argument("key", nargs="?", metavar="KEY", help="the system's key")
    whose.add_argument("--portfolio", metavar="USERNAME", help="summarise this person's systems instead")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE", help=f".{', .'.join(ENDINGS)}")
    parser.add_argument("--number", type=int, metavar="N", help="write stored report N, as it was frozen")
    parser.add_argument("--chart", metavar="NAME", help=f"for .svg and .png; {FIRST_CHART} by default")
    terms = parser.add_argument_group("a fresh draft")
    terms.add_argument("--cut-off", type=_day, metavar="YYYY-MM-DD", help="today by default")
    terms.add_argument("--as-it-stood", action="store_true", help="as the record stood that day, not as now")
    terms.add_argument("--review", default="", metavar="TEXT", help="such as 'Critical design review'")
    terms.add_argument("--decision", default="", metavar="TEXT", help="the decision asked of the board")
    terms.add_argument("--remarks", default="", metavar="TEXT", help="the manager's remarks")
    terms.add_argument("--criteria", default="", metavar="TEXT", help="the scoring criteria in use")
    options = parser.parse_args(arguments)
    drafting = any(getattr(options, action.dest) for action in terms._group_actions)
    if options.portfolio is not None and (drafting or options.number is not None or not options.portfolio):
        raise Refusal("--portfolio takes a user name, and no other option but --out.")
    if options.number is not None and drafting:
        raise Refusal("A stored report is written as it was frozen. Leave out --number for a fresh draft.")
    return options


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date such as 2025-03-31") from None


def _portfolio(username: str, ending: str) -> bytes:
    from django.contrib.auth.models import User

    from fracas.access import memberships
    from growth.recompute import recompute
    from reviews.reports.editions import Edition
    from reviews.reports.portfolio import summary

    user = User.objects.filter(username=username, is_active=True).first()
    if user is None:
        raise Refusal(f"There is no active account called {username!r}.")
    for member in memberships(user):
        recompute(member.system_id)  # there may be no worker to do it
    write: Callable[[], bytes] = getattr(Edition(summary(user)), ending)
    return write()


def _fresh(system: "System", options: argparse.Namespace, ending: str) -> bytes:
    from django.utils import timezone

    from growth.recompute import recompute
    from reviews.models import Known, Report
    from reviews.reports.editions import all_files, bundle, worked_out
    from reviews.reports.forms import ReportForm
    from reviews.reports.reading import read

    asked = {
        "cut_off": options.cut_off or timezone.localdate(timezone=system.zone),
        "known": Known.THEN if options.as_it_stood else Known.NOW,
        "occasion": options.review,
        **{name: getattr(options, name) for name in ("decision", "remarks", "criteria")},
    }
    form = ReportForm(asked, instance=Report(system=system))
    if not form.is_valid():
        raise Refusal(" ".join(f"{form[name].label}: {found[0]}" for name, found in form.errors.items()))
    recompute(system.pk)
    inputs = read(form.instance)
    if ending in ("json", "zip"):
        return inputs.dump() if ending == "json" else bundle(all_files(inputs))
    edition, _figures = worked_out(inputs, whole=ending == "xlsx")
    if ending in DOCUMENTS:
        write: Callable[[], bytes] = getattr(edition, ending)
        return write()
    return _chart(edition.svgs if ending == "svg" else edition.pngs, options.chart)


def _stored(system: "System", options: argparse.Namespace, ending: str) -> bytes:
    from reviews.models import BuildState
    from reviews.reports.editions import bundle

    report = system.report_set.filter(number=options.number, state=BuildState.BUILT).first()
    stored = list(report.files.all()) if report else []
    if not stored:
        raise Refusal(f"{system.key} has no built report number {options.number}.")
    files = {file.name: bytes(file.data) for file in stored}
    if ending == "zip":
        return bundle(files, {file.name: file.sha256 for file in stored})
    if ending in ("svg", "png"):
        charts = {Path(name).stem: data for name, data in files.items() if name.endswith(ending)}
        return _chart(charts, options.chart)
    name = "inputs.json" if ending == "json" else f"report.{ending}"
    if name not in files:
        raise Refusal(f"That report's {name} is missing.")
    return files[name]


def _chart(charts: dict[str, bytes], name: str | None) -> bytes:
    if (name or FIRST_CHART) not in charts:
        raise Refusal(f"This report has no chart {name!r}, only {', '.join(charts)}.")
    return charts[name or FIRST_CHART]
