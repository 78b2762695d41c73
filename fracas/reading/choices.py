"""What a person may have to say about a file that does not say it itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from .events import Event
from .numbers import DecimalMark

Times = Literal["gaps", "cumulative"]
Clock = Literal["own", "shared"]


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
