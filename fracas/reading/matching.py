"""Gives columns their fields by header, with a person's corrections first."""

from collections.abc import Collection
from itertools import islice

from .choices import Choices
from .errors import ReadError, gettext_noop, listed, shown
from .events import MOST_CODES_ASKED
from .fields import DETAILS, FIELDS, NAMES, Kind, spellings
from .headers import header
from .tables import Table, letter
from .vocabulary import meaning

# Logs also put other things under these headers, such as "electrical" under Class.
_JUDGED_BY_VALUES = ("classification", "severity", "charged_to")
_MAY_REPEAT = ("", "time", "relevant", "count", "grouped", "running", "tally")


def told_columns(table: Table, choices: Choices, kind: Kind) -> dict[int, str]:
    told: dict[int, str] = {}
    for name, field in choices.columns.items():
        letters = [index for index in range(len(table.headers)) if f"[{letter(index)}]" == name]
        found = letters or table.find(name)
        if len(found) != 1:
            template = gettext_noop('"%(name)s" does not name one column. The columns are %(columns)s.')
            names = map(table.name, range(len(table.headers)))
            raise ReadError(template, name=shown(name), columns=listed(names, 30))
        if field and field not in FIELDS[kind]:
            template = gettext_noop('A sheet of %(kind)s has no field "%(field)s", only %(fields)s.')
            raise ReadError(template, kind=kind, field=shown(field), fields=", ".join(FIELDS[kind]))
        twin = next((index for index in told if told[index] == field and index != found[0]), None)
        if twin is not None and field not in _MAY_REPEAT:
            template = gettext_noop("Columns %(first)s and %(second)s are matched to one field. Keep one.")
            raise ReadError(template, first=table.name(twin), second=table.name(found[0]))
        told[found[0]] = field
    return told


def match_details(
    table: Table, kind: Kind, told: dict[int, str], taken: Collection[int] = ()
) -> dict[str, int]:
    """The position of each field that the table has. `taken` columns have another part to play."""
    found = {field: index for index, field in told.items() if field in DETAILS[kind]}
    free = {i: spellings(name) for i, name in enumerate(table.headers) if i not in told and i not in taken}
    for field in DETAILS[kind]:
        named = (index for name in NAMES[field] for index, own in free.items() if name in own)
        index = next((index for index in named if _fits(table, index, field)), None)
        if index is not None and field not in found:
            found[field] = index
            del free[index]
    for index in free:  # a log's headers for these serve in other sheets too
        if (role := header(table.headers[index]).role) and role in DETAILS[kind]:
            found.setdefault(role, index)
    return found


def _fits(table: Table, index: int, field: str) -> bool:
    if field not in _JUDGED_BY_VALUES:
        return True
    sample = list(islice((cell for cell in table.column(index) if cell != ""), 200))
    if field == "severity" and len(set(sample)) <= MOST_CODES_ASKED:  # a scale of its own, to be asked about
        return True
    return 2 * sum(meaning(field, cell) is not None for cell in sample) >= len(sample)
