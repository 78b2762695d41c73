"""What the reader tells people. No message names a command option, so a web page can show the same ones."""

from collections.abc import Iterable, Sequence
from itertools import islice

MOST_PROBLEMS = 10_000  # beyond these, the cause is the same


def gettext_noop(message: str) -> str:
    """Marks a message for translation by whoever shows it."""
    return message


class Message:
    """`str(message)` is English; `template` and `values` let a caller translate it."""

    def __init__(self, template: str, **values: object) -> None:
        self.template = template
        self.values = values

    def __str__(self) -> str:
        return self.template % self.values


class ReadError(ValueError):
    """The file cannot be read as it is. `row` is as a spreadsheet numbers it, where one is to blame."""

    def __init__(self, template: str, **values: object) -> None:
        super().__init__(template % values)
        self.template = template
        self.values = values
        row = values.get("row")
        self.row = row if isinstance(row, int) else None
        self.others: list[ReadError] = []  # found in the same pass


class Question(ReadError):
    """The file can be read in several ways. Setting the field `choice` of `Choices` settles it."""

    def __init__(self, choice: str, answers: Sequence[str], template: str, **values: object) -> None:
        super().__init__(template, **values)
        self.choice = choice
        self.answers = tuple(answers)


def raise_all(errors: Iterable[ReadError]) -> None:
    """Raise the first, if there are any, with the rest as its `others`."""
    if found := list(islice(errors, MOST_PROBLEMS)):
        found[0].others = found[1:]
        raise found[0]


def shown(cell: object) -> str:
    """A cell fit to quote: short, and with nothing that a terminal would obey."""
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    return "".join(c if c.isprintable() else " " for c in text[:60]) + "…" * (len(text) > 60)


def listed(items: Iterable[object], most: int = 8) -> str:
    first = [shown(item) for item in islice(items, most + 1)]
    return ", ".join(first[:most]) + ", …" * (len(first) > most)
