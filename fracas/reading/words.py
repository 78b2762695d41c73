"""Text as it is compared: whatever its case, width, spacing and punctuation."""

import re
import unicodedata

Cell = str | float  # an empty cell is ""; a workbook's dates and durations arrive as text

_LIFE_UNITS = {
    "h": "h hr hrs hour hours",
    "kh": "kh khr khrs kilohours",
    "min": "min mins minute minutes 분",
    "s": "s sec secs second seconds 초",
    "days": "d day days 일 일수",
    "weeks": "week weeks",
    "months": "month months 개월",
    "km": "km kilometers kilometres",
    "miles": "mi mile miles mileage",
    "cycles": "cycle cycles 사이클 회",
    "rounds": "rds round rounds 발",
    "starts": "starts",
}
LIFE_UNITS = {spelling: unit for unit, spellings in _LIFE_UNITS.items() for spelling in spellings.split()}


def plain(cell: Cell) -> str:
    """The cell's text with one spelling for each character, and single spaces."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return " ".join(unicodedata.normalize("NFKC", cell).split())


def folded(name: Cell) -> str:
    """Names that are equal when folded are the same name."""
    return plain(name).casefold()


def unguarded(cell: str) -> str:
    """Without the apostrophe that a writer puts before text which a spreadsheet would take for a formula."""
    return cell[1:] if cell.startswith("'") and re.match(r"'+[-=+@\t\r]", cell) else cell


def key(cell: Cell) -> str:
    """Letters and digits alone, in lower case: "Failure_No." and "failure no" have one key."""
    return re.sub(r"[\W_]+", "", plain(cell).casefold().replace("#", "no"))


def keys(names: str) -> frozenset[str]:
    """The keys of a comma-separated list."""
    return frozenset(key(name) for name in names.split(","))


def life_unit(cell: Cell) -> str | None:
    """The unit that a text such as "hrs" or "(km)" names."""
    word = key(cell)
    return "h" if word == "시간" else LIFE_UNITS.get(word)  # in a header it may just mean "time"
