"""The options that say how a file is to be read, which `analyze` and `import` share."""

import argparse
import shlex
import sys
from collections.abc import Sequence
from dataclasses import fields
from typing import Any, cast, get_args

from fracas.reading import Choices, ReadError, limits
from fracas.reading.choices import Clock, Counts, Shifted, SimilarUnits
from fracas.reading.dates import DateOrder
from fracas.reading.decoding import Encoding
from fracas.reading.events import Event
from fracas.reading.numbers import DecimalMark, read_numbers

from . import Refusal

_EVENTS = ", ".join(get_args(Event))

# What settles each of the reader's questions.
_ADVICE = {
    "sheet": "Choose one with --sheet NAME.",
    "time_column": "Name the column of test times with --time-column NAME.",
    "calendar": "Add --calendar for that, or name a column of test times with --time-column NAME.",
    "decimal": "Say which mark sets off decimals: --decimal point or --decimal comma.",
    "unit": "Choose one with --unit NAME.",
    "clock": "Take one with --unit NAME, or all together with --clock own or --clock shared.",
    "end": "Give the length of the test with --end T.",
    "serial": "Name the unit that takes them with --serial NAME.",
    "effectiveness": "Give one for all such modes, as in --effectiveness 0.7.",
    "repeats": "Add --repeats same to skip them, or --repeats new to add them.",
    "ignore_life_unit": "If the file names the wrong one, add --ignore-life-unit.",
    "accept_jumps": "If you have checked them, add --accept-jumps.",
    "similar_units": "Add --similar-units same or --similar-units different.",
}


def add_file_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("where the file does not say")
    add, either = group.add_argument, group.add_mutually_exclusive_group().add_argument
    add("--end", type=positive, metavar="T", help="when the test ended, on the scale of the time column")
    either("--gaps", dest="times", action="store_const", const="gaps", help="times are between failures")
    either(
        "--cumulative", dest="times", action="store_const", const="cumulative", help="times are cumulative"
    )
    add("--time-column", metavar="NAME", help="the header or letter of the column of times")
    add("--calendar", action="store_true", help="test time is the days since each unit's first row")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--unit", metavar="NAME", help="read this unit's rows alone")
    add("--clock", choices=get_args(Clock), help="whether times are each unit's own or the whole test's")
    add("--counts", choices=get_args(Counts), help="whether a column counts failures or numbers them")
    add("--decimal", choices=get_args(DecimalMark), help="the mark that sets off decimals")
    add("--dates", choices=get_args(DateOrder), help="the order of day, month and year")
    add("--encoding", choices=get_args(Encoding), help="of a text file")
    add("--shifted", choices=get_args(Shifted), help="what to do with a row broken by a stray separator")
    add(
        "--similar-units",
        choices=get_args(SimilarUnits),
        help="whether names such as P1 and P-1 are one unit",
    )
    repeated: dict[str, Any] = {"action": "append", "default": []}
    events = f"what an event code means: {_EVENTS}; the code * stands for all unknown ones"
    add("--event", dest="events", type=_meaning, metavar="CODE=MEANING", help=events, **repeated)
    columns = "what a column holds, by its header or letter; with no FIELD it is ignored"
    add("--column", dest="columns", type=_matching, metavar="NAME=FIELD", help=columns, **repeated)


def choices_in(options: argparse.Namespace) -> Choices:
    given = {each.name: getattr(options, each.name) for each in fields(Choices) if each.name in options}
    given.update(events=dict(options.events), columns=dict(options.columns))
    given["severities"] = dict(given.get("severities", ()))
    return Choices(**given)


def advice(choice: str, answers: Sequence[str], other: str = "end") -> str:
    """`other` is what an event code may well mean if not a failure."""
    if choice == "times":
        return f"Add {' or '.join(f'--{answer}' for answer in answers)}."
    if choice == "events":
        failure, end = (shlex.quote(f"{answers[0]}={meaning}") for meaning in ("failure", other))
        return f"Say what it means, as in --event {failure} or --event {end}."
    if choice == "severities":
        word = shlex.quote(f"{answers[0]}=major")
        return f"Say what it means, as in --severity {word}: minor, major, critical, or none to leave it out."
    if choice == "entered":
        return f"Add --entered {answers[0]}, or an earlier day."
    return _ADVICE.get(choice) or f"Add {' or '.join(f'--{choice} {answer}' for answer in answers)}."


def content_of(name: str) -> bytes:
    """The content, or just enough of it to show that it is too large."""
    try:
        if name == "-":
            return sys.stdin.buffer.read(limits.LARGEST_FILE + 1)
        with open(name, "rb") as file:
            return file.read(limits.LARGEST_FILE + 1)
    except OSError as error:
        raise Refusal(f"Cannot read {name}: {error.strerror}.") from None


def positive(text: str) -> float:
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


def _matching(text: str) -> tuple[str, str]:
    name, sign, field = text.rpartition("=")
    if not sign:
        raise argparse.ArgumentTypeError("write NAME=FIELD, such as Text=description")
    return name, field
