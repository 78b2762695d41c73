"""Which of a sheet's records the system has already.

Each stored record accounts for one of the sheet's, so two identical rows are two failures, and a log that
comes again with more rows adds only those.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_noop

from ..models import Import, ImportableRecord, ImportState
from ..reading.errors import listed
from ..reading.lines import Line
from .plan import Plan

Key = tuple[Any, ...]  # the values of some fields, of which the first is `occurred_at`

_SAME_OCCASION = timedelta(days=1)  # a log may give only the day


def without_repeats(
    plan: Plan,
    model: type[ImportableRecord],
    lines: list[Line],
    fields: Sequence[Any],
    key: Callable[[Line], Key],
    resembling: Sequence[Callable[[Key], Hashable]] = (),
) -> list[Line]:
    """The lines that are new. The person is asked where only a `resembling` part of a key agrees."""
    undone = Import.objects.filter(system=plan.system, state=ImportState.UNDONE).values("key")
    stored = model.objects.filter(system=plan.system).exclude(voided=True, import_key__in=undone)
    if not lines or not stored.exists():
        return lines
    waiting = _by(lambda line: _to_the_minute(key(line)), lines)
    taken, spare, voided = set(), [], []
    for is_voided, versions in _versions(stored, fields):
        if same := next(filter(None, (waiting.get(_to_the_minute(each)) for each in versions)), None):
            taken.add(position := same.pop())
            voided += [lines[position].row] * is_voided
        elif resembling and not is_voided:
            spare.append(versions[-1])
    if voided:
        template = gettext_noop("These rows were stored before and have been voided, and stay so: %(rows)s.")
        plan.findings.note(template, rows=listed(sorted(set(voided))))
    if spare and plan.choices.repeats != "new":
        taken |= _resembling(plan, lines, taken, spare, key, resembling)
    plan.repeated += len(taken)
    return [line for position, line in enumerate(lines) if position not in taken]


def _by(key: Callable[[Line], Hashable], lines: list[Line]) -> dict[Hashable, list[int]]:
    """Positions, last first, so that the earliest is the next to be popped."""
    found = defaultdict(list)
    for position in range(len(lines) - 1, -1, -1):
        found[key(lines[position])].append(position)
    return found


def _versions(stored: QuerySet[Any], fields: Sequence[Any]) -> Iterator[tuple[bool, list[Key]]]:
    """Each record as it began and as it is, so that a correction does not bring the mistake back."""
    first = stored.model.history.filter(version=1, id__in=stored.filter(version__gt=1).values("pk"))
    began = {pk: tuple(values) for pk, *values in first.order_by().values_list("id", *fields)}
    for pk, voided, *values in stored.order_by("voided", "pk").values_list("pk", "voided", *fields):
        yield voided, [began[pk], tuple(values)] if pk in began else [tuple(values)]


def _to_the_minute(key: Key) -> Key:
    texts = (" ".join(each.split()) if isinstance(each, str) else each for each in key[1:])
    return (key[0] and key[0].timestamp() // 60, *texts)


def _resembling(
    plan: Plan,
    lines: list[Line],
    taken: set[int],
    spare: list[Key],
    key: Callable[[Line], Key],
    parts: Sequence[Callable[[Key], Hashable]],
) -> set[int]:
    found: set[int] = set()
    for part in parts:
        waiting, unmatched = defaultdict(list), []
        for position in reversed(range(len(lines))):
            if position not in taken and position not in found:
                waiting[part(_to_the_minute(key(lines[position])))].append(position)
        waiting.pop(None, None)  # that part says nothing about those lines
        for stored in spare:
            positions = waiting.get(part(_to_the_minute(stored)), [])
            for place in reversed(range(len(positions))):
                if _near(stored[0], lines[positions[place]].when):
                    found.add(positions.pop(place))
                    break
            else:
                unmatched.append(stored)
        spare = unmatched
    rows = listed(sorted({lines[position].row for position in found}))
    if found and plan.choices.repeats is None:
        template = gettext_noop(
            "Some rows are like a stored record, but differ in words, time, meter or outcome: %(rows)s."
        )
        plan.ask("repeats", ("same", "new"), template, rows=rows)
    elif found:
        template = gettext_noop(
            "These rows are taken to be stored records, which stay as they are: %(rows)s."
        )
        plan.findings.note(template, rows=rows)
    return found


def _near(one: datetime | None, other: datetime | None) -> bool:
    return one is None or other is None or abs(one - other) <= _SAME_OCCASION
