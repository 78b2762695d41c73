"""Import a spreadsheet (CSV, TSV or XLSX) into a system: all of it, or nothing."""

import argparse
import json
import time
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from django.core.exceptions import ValidationError

from fracas.reading import ReadError, limits
from fracas.reading.choices import Repeats, Severity
from fracas.reading.fields import Kind

from ..installation import installation, require_installation
from . import Refusal
from .file_options import add_file_options, advice, choices_in, content_of, positive

if TYPE_CHECKING:
    from fracas.models import Import, Member

PROBLEMS_SHOWN = 20


def run(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    content = content_of(options.file)
    with installation():
        from fracas.importing import jobs, wording
        from fracas.models.imports import WRITING

        member = _member(options.key.lower(), options.user)
        try:
            limits.check_file(content)
            for earlier in member.system.import_set.filter(state__in=WRITING):  # finish one that was cut off
                jobs.work(earlier.pk)
            name = "standard input" if options.file == "-" else Path(options.file).name
            job = jobs.receive(
                member, name, content, choices_in(options), store=not options.dry_run, unattended=True
            )
        except ReadError as error:
            raise Refusal(str(error)) from None
        except ValidationError as error:
            raise Refusal(" ".join(error.messages)) from None
        del content
        try:
            _see_through(job)
        finally:
            jobs.discard(job)  # unless it was stored
        if not job.preview.get("ready"):
            raise _refusal(job.preview, options.problems)
        if options.json:
            print(json.dumps(_as_json(job), indent=2))
        else:
            print(f"{'Would store' if options.dry_run else 'Stored'}: {wording.summary(job.preview)}.")
            print("\n".join(_details(job.preview, options.dry_run)))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="fracas import", description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("key", metavar="KEY", help="the system")
    add("file", metavar="FILE", help="the spreadsheet; - for standard input")
    add("--user", required=True, metavar="NAME", help="the engineer or manager whom the history names")
    add("--dry-run", action="store_true", help="say what would be stored, and store nothing")
    add("--problems", metavar="FILE.xlsx", help="write every problem to this workbook")
    add("--json", action="store_true", help="print JSON")
    add_file_options(parser)
    add = parser.add_argument_group("how the rows are stored").add_argument
    add("--kind", choices=get_args(Kind), help="what the rows are")
    add("--serial", metavar="NAME", help="the unit that takes rows which name none")
    add("--effectiveness", type=_share, metavar="FEF", help="of BD modes that have none")
    add("--repeats", choices=get_args(Repeats), help="whether rows that resemble stored records are those")
    add("--ignore-life-unit", action="store_true", help="the file names the wrong one; keep its numbers")
    add("--accept-jumps", action="store_true", help="meters that gain more than the time allows are right")
    add("--entered", type=_day, metavar="DATE", help="when units entered the test, if their rows are earlier")
    words = f"what a word for a severity means: {', '.join(get_args(Severity))}"
    repeated: dict[str, Any] = {"action": "append", "default": []}
    add("--severity", dest="severities", type=_severity, metavar="WORD=MEANING", help=words, **repeated)
    return parser


def _day(text: str) -> str:
    try:
        return date.fromisoformat(text).isoformat()
    except ValueError:
        raise argparse.ArgumentTypeError("write a day such as 2024-01-31") from None


def _severity(text: str) -> tuple[str, str]:
    word, sign, meaning = text.rpartition("=")
    if not sign or meaning not in get_args(Severity):
        meanings = ", ".join(get_args(Severity))
        raise argparse.ArgumentTypeError(f"write WORD=MEANING, where the meaning is one of {meanings}")
    return word, meaning


def _share(text: str) -> float:
    if (value := positive(text)) > 1:
        raise argparse.ArgumentTypeError("give a share up to 1, such as 0.7")
    return value


def _member(key: str, username: str) -> "Member":
    from fracas.models import Member, System

    require_installation()
    if not System.objects.filter(key=key).exists():
        raise Refusal(f"There is no system with the key {key!r}.")
    members = Member.objects.filter(system__key=key, active=True, user__is_active=True)
    member = members.filter(user__username=username).first()
    if member is None or not member.can_analyse:
        raise Refusal(f"{username!r} is not an engineer or a manager of {key}.")
    return member


def _see_through(job: "Import") -> None:
    from fracas.importing import jobs

    while job.busy:
        if not jobs.work(job.pk):  # a running server's worker was first
            time.sleep(0.2)
        job.refresh_from_db()


def _refusal(preview: dict[str, Any], path: str | None) -> Refusal:
    from fracas.importing import workbooks

    other = "success" if preview.get("kind") == "trials" else "end"
    lines = [f"{e['text']} {advice(e['choice'], e['answers'], other)}" for e in preview.get("questions", ())]
    problems = preview["problems"]
    lines += [text for _row, _column, text in problems[:PROBLEMS_SHOWN]]
    if path:
        try:
            Path(path).write_bytes(workbooks.problems(problems))
        except OSError as error:
            lines.append(f"Cannot write {path}: {error.strerror}.")
    if len(problems) > PROBLEMS_SHOWN:
        lines.append(f"… and {len(problems) - PROBLEMS_SHOWN:,} more. --problems FILE.xlsx lists them.")
    return Refusal("\n".join(["Nothing was imported.", *lines]))


def _details(preview: dict[str, Any], with_rows: bool) -> list[str]:
    matched = (f"{e['name'] or e['letter']} as {e['field']}" for e in preview["columns"] if e["field"])
    lines = [f"Read {preview['rows']:,} rows of {preview['kind']}: {', '.join(matched)}."]
    lines += ["The times are gaps between failures."] * (preview["times"] == "gaps")
    lines += [f"Skipped, being on record already: {preview['repeated']:,}."] * bool(preview["repeated"])
    lines += [f"- {each}" for each in (*preview["edits"], *preview["notes"])]
    for records in preview["records"] if with_rows else ():
        lines += ["", *(" | ".join(map(str, row)) for row in (records["headings"], *records["rows"]))]
    return lines


def _as_json(job: "Import") -> dict[str, Any]:
    preview = job.preview
    return {
        "stored": job.stored_at is not None,
        "kind": preview["kind"],
        "rows": preview["rows"],
        "records": {each["kind"]: each["count"] for each in preview["records"]},
        "repeated": preview["repeated"],
        "changes": preview["edits"],
        "columns": {each["letter"]: each["field"] for each in preview["columns"] if each["field"]},
        "notes": preview["notes"],
    }
