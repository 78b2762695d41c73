"""What a calculator is, and how a request reaches one."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass, field
from typing import Annotated, Any, Generic, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from growth.methods import InvalidInput
from growth.methods.errors import gettext_noop

MOST_FAILURES = 1_000_000
MOST_UNITS = 2_000
MOST_PHASES = 100
MOST_CASES = 100  # what-ifs and the like, each a simulation

Result = dict[str, Any]
Topic = Literal["tracking", "projection", "several_systems", "one_shot", "planning", "test_design"]


class Inputs(BaseModel):
    """An input schema. A misspelt name is refused, as falling back on a default would give a wrong number."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True)


def at_most(count: int, *, fewest: int = 0) -> Any:
    """The limits of a list. Checking stops at its first bad item, so a million of them cost no more."""
    return Field(min_length=fewest, max_length=count, fail_fast=True)


def check_total(lists: Iterable[Sized], name: str) -> None:
    if sum(map(len, lists)) > MOST_FAILURES:
        template = gettext_noop("%(name)s may hold at most a million entries in all.")
        raise InvalidInput(template, argument=name, name=name)


Times = Annotated[list[float], at_most(MOST_FAILURES)]
Schema = TypeVar("Schema", bound=Inputs)


@dataclass(frozen=True)
class Series:
    name: str
    xs: Sequence[float]
    ys: Sequence[float]
    kind: Literal["line", "points"] = "line"


@dataclass(frozen=True)
class Plot:
    title: str
    x_title: str
    y_title: str
    series: Sequence[Series]
    log_log: bool = False


@dataclass(frozen=True)
class Calculator(Generic[Schema]):
    """Its command, route and page all follow from this. Texts are marked with `gettext_noop`.

    The page labels each input with its field's title and description, and each result from `labels`.
    A result is a number, a text, None, a list of those, or a table: a list of flat objects.
    """

    name: str
    schema: type[Schema]
    function: Callable[[Schema], Result]
    topic: Topic = "tracking"
    title: str = ""
    summary: str = ""
    usage: str = ""  # how to fill it in, or a caution; the list of calculators leaves it out
    example: Mapping[str, Any] = field(default_factory=dict)  # inputs, as JSON gives them
    source: str = ""  # of the example
    labels: Mapping[str, str] = field(default_factory=dict)
    order: Sequence[str] = ()  # inputs that the page puts first, where the schema's order reads badly
    plots: Callable[[Schema, Result], Sequence[Plot]] | None = None
    # Lists that the page puts side by side. "inputs.NAME" or "inputs.NAME.COLUMN" repeats an input there.
    tables: Sequence[Sequence[str]] = ()
    rounded_up: Sequence[str] = ()  # results that would fall just short if the page rounded them down

    def __call__(self, inputs: object) -> Result:
        try:
            valid = self.schema.model_validate(inputs)
        except ValidationError as error:
            problems = [
                f"{_place(each['loc'])}: {_cause(each['type'], each['msg'])}" for each in error.errors()[:5]
            ]
            raise InvalidInput(gettext_noop("%(problems)s."), problems="; ".join(problems)) from None
        return self.function(valid)


def _place(location: tuple[int | str, ...]) -> str:
    return "inputs" + "".join(f"[{part}]" if isinstance(part, int) else f".{part[:60]}" for part in location)


def _cause(kind: str, message: str) -> str:
    plainer = {"extra_forbidden": "this method has no such input", "model_type": "Input should be an object"}
    return plainer.get(kind, message)
