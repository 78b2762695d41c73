"""Assess a failure log (CSV, TSV or XLSX) without a database."""

import argparse
import json
import shlex
import sys
from typing import cast, get_args

from fracas.reading import Choices, Question, ReadError, limits, read_log
from fracas.reading.events import Event
from fracas.reading.numbers import read_numbers
from growth.methods import MethodError
from reviews.analysis import analyse
from reviews.analysis_output import as_json, as_text

from . import Refusal

_EVENTS = ", ".join(get_args(Event))

# What settles each of the reader's questions.
_ADVICE = {
    "sheet": "Choose one with --sheet NAME.",
    "time_column": "Name the column of test times with --time-column NAME.",
    "decimal": "Say which mark sets off decimals: --decimal point or --decimal comma.",
    "unit": "Choose one with --unit NAME.",
    "clock": "Assess one with --unit NAME, or all together with --clock own or --clock shared.",
    "end": "Give the length of the test with --end T.",
}


def run(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    choices = Choices(
        sheet=options.sheet,
        time_column=options.time_column,
        times=options.times,
        decimal=options.decimal,
        events=dict(options.event),
        unit=options.unit,
        clock=options.clock,
        end=options.end,
    )
    try:
        analysis = analyse(read_log(_read(options.file), choices), options.target, options.confidence)
    except Question as question:
        raise Refusal(f"{question} {_advice(question)}") from None
    except (ReadError, MethodError) as error:
        raise Refusal(str(error)) from None
    print(json.dumps(as_json(analysis), indent=2, allow_nan=False) if options.json else as_text(analysis))
    return 0


def _parser() -> argparse.ArgumentParser:
    # No abbreviations: a new option must not break a script that shortened an old one.
    parser = argparse.ArgumentParser(prog="fracas analyze", description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("file", metavar="FILE", help="the log; - for standard input")
    add("--end", type=_positive, metavar="T", help="when the test ended, on the scale of the time column")
    add("--target", type=_positive, metavar="M", help="the MTBF to give a verdict against")
    add("--confidence", type=float, default=0.8, metavar="C", help="of the bounds (default: 0.8)")
    add("--json", action="store_true", help="print JSON")

    group = parser.add_argument_group("where the file does not say")
    add, either = group.add_argument, group.add_mutually_exclusive_group().add_argument
    either("--gaps", dest="times", action="store_const", const="gaps", help="times are between failures")
    either(
        "--cumulative", dest="times", action="store_const", const="cumulative", help="times are cumulative"
    )
    add("--time-column", metavar="NAME", help="the header or letter of the column of times")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--unit", metavar="NAME", help="assess this unit alone")
    add("--clock", choices=("own", "shared"), help="whether times are each unit's own or the whole test's")
    add("--decimal", choices=("point", "comma"), help="the mark that sets off decimals")
    add(
        "--event",
        type=_meaning,
        action="append",
        default=[],
        metavar="CODE=MEANING",
        help=f"what an event code means: {_EVENTS}; the code * stands for all unknown ones",
    )
    return parser


def _positive(text: str) -> float:
    try:
        value = read_numbers([text.strip()], [1], "", chosen="point")
    except ReadError:
        value = None
    if value is None or value.life_unit or not value.values[0]:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number above zero, such as 1250.5")
    return value.values[0]


def _meaning(text: str) -> tuple[str, Event]:
    code, sign, meaning = text.rpartition("=")
    if not sign or meaning not in get_args(Event):
        raise argparse.ArgumentTypeError(f"write CODE=MEANING, where the meaning is one of {_EVENTS}")
    return code, cast(Event, meaning)


def _advice(question: Question) -> str:
    if question.choice == "times":
        return f"Add {' or '.join(f'--{answer}' for answer in question.answers)}."
    if question.choice == "events":
        failure, end = (shlex.quote(f"{question.answers[0]}={meaning}") for meaning in ("failure", "end"))
        return f"Say what it means, as in --event {failure} or --event {end}."
    return _ADVICE[question.choice]


def _read(name: str) -> bytes:
    """The content, or just enough of it to show that it is too large."""
    try:
        if name == "-":
            return sys.stdin.buffer.read(limits.LARGEST_FILE + 1)
        with open(name, "rb") as file:
            return file.read(limits.LARGEST_FILE + 1)
    except OSError as error:
        raise Refusal(f"Cannot read {name}: {error.strerror}.") from None
