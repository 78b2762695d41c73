"""What a person may have to say about a file that does not say it itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from .dates import DateOrder
from .decoding import Encoding
from .events import Event
from .fields import Kind
from .numbers import DecimalMark

Times = Literal["gaps", "cumulative"]
Clock = Literal["own", "shared"]
Counts = Literal["intervals", "running"]
Shifted = Literal["mend", "skip", "keep"]
Repeats = Literal["same", "new"]
SimilarUnits = Literal["same", "different"]
Severity = Literal["minor", "major", "critical", "none"]


@dataclass(frozen=True)
class Choices:
    """Each field answers the `Question` of the same name. None leaves it to the file."""

    sheet: str | None = None
    time_column: str | None = None  # a header, or a column's letter
    times: Times | None = None
    decimal: DecimalMark | None = None
    events: Mapping[str, Event] = field(default_factory=dict)  # by code; "*" stands for every unknown one
    unit: str | None = None  # read this unit's rows alone
    clock: Clock | None = None  # whether the times are each unit's own, or the whole test's
    end: float | None = None  # on the scale of the time column
    encoding: Encoding | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # a field by header or letter; "" ignores it
    dates: DateOrder | None = None
    calendar: bool = False  # test time is the days since each unit's first row
    counts: Counts | None = None
    shifted: Shifted | None = None  # what to do with a row that a stray separator has broken
    similar_units: SimilarUnits | None = None  # whether names such as P1 and P-1 are one unit's

    # These matter only where the rows are stored.
    kind: Kind | None = None
    serial: str | None = None  # of the unit that takes rows which name none
    effectiveness: float | None = None  # of BD modes that have none
    repeats: Repeats | None = None  # whether rows that resemble stored records are those records
    ignore_life_unit: bool = False  # the header names the wrong one
    accept_jumps: bool = False  # meters that gain more than the time allows have been checked
    severities: Mapping[str, Severity] = field(default_factory=dict)  # by the file's word
    entered: str | None = None  # the ISO day to which a unit's entry moves back, if its rows are earlier
