"""The columns of each list as a file. A header is its field's label, so the file can be imported again."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from ..choices import NO_TEST
from ..fields import LifeField
from ..models import (
    COUNTED,
    CorrectiveAction,
    Failure,
    Installation,
    Mode,
    Reading,
    System,
    Trial,
    Unit,
    snapshot,
)
from ..usage import usage
from .writers import Sheet, Value, spelled


@dataclass(frozen=True)
class Column:
    path: str  # as in a query: mode__name
    label: str = ""  # by default, that of the path's first field
    names: Mapping[Any, Value] | None = None  # what to write for each value, such as an id


def sheet_of(system: System, name: str, rows: models.QuerySet[Any], columns: Sequence[Column | str]) -> Sheet:
    wanted = [Column(each) if isinstance(each, str) else each for each in columns]
    fields = [_fields(rows.model, each.path) for each in wanted]
    paths = list(dict.fromkeys(each.path for each in wanted))
    places = [paths.index(each.path) for each in wanted]
    zone = system.zone
    changes: dict[int, Callable[[Any], Value]] = {}
    headers = []
    for place, (column, chain) in enumerate(zip(wanted, fields, strict=True)):
        header = column.label or capfirst(str(chain[0].verbose_name))
        if column.names is not None:
            changes[place] = column.names.get
        elif isinstance(chain[-1], LifeField):
            header += f" ({system.symbol})"
        elif isinstance(chain[-1], models.DateTimeField):
            header += f" ({system.time_zone})"
            changes[place] = lambda moment: moment and moment.astimezone(zone)
        headers.append(header)

    def lines() -> Iterator[list[Value]]:
        with snapshot():
            for row in rows.prefetch_related(None).values_list(*paths).iterator(2000):
                line = [row[place] for place in places]
                for place, change in changes.items():
                    line[place] = change(line[place])
                yield line

    return Sheet(name, headers, lines())


def listed_sheet(system: System, rows: models.QuerySet[Any]) -> Sheet:
    """These rows, in their order, with every field of their kind."""
    name, columns = _LISTS[rows.model](system)
    return sheet_of(system, name, rows, [*columns, "voided"])


def whole_list(system: System, name: str) -> Sheet:
    """Every record of a list that is not voided, oldest first."""
    lists: dict[str, models.QuerySet[Any]] = {
        "failures": system.failure_set.order_by("number"),
        "readings": system.reading_set.order_by("known_at", "meter", "pk"),
        "trials": system.trial_set.order_by("known_at", "number"),
        "units": system.unit_set.all(),
        "modes": system.mode_set.order_by("number"),
        "actions": system.correctiveaction_set.order_by("number"),
    }
    return listed_sheet(system, lists[name].filter(voided=False))


def _fields(model: Any, path: str) -> list[Any]:
    found = []
    for name in path.split("__"):
        found.append(model._meta.get_field(name))
        model = found[-1].related_model
    return found


Columns = tuple[str, list[Column | str]]


def _number() -> Column:
    return Column("number", _("Number"))


def _subsystem(system: System) -> Column:
    """By its whole path, because two branches may each have a Pump."""
    tree: dict[Any, Any] = {
        pk: rest for pk, *rest in system.subsystem_set.values_list("pk", "name", "parent")
    }
    paths = {}
    for pk in tree:
        names, above = [], pk
        while above:
            name, above = tree[above]
            names.append(name)
        paths[pk] = " › ".join(reversed(names))
    return Column("subsystem", names=paths)


def _tally(failures: models.QuerySet[Failure], link: str, rows: models.QuerySet[Any]) -> dict[int, int]:
    counts = dict(failures.order_by().values_list(link).annotate(models.Count("pk")))
    return {pk: counts.get(pk, 0) for pk in rows.values_list("pk", flat=True)}


def _failures(system: System) -> Columns:
    # Without it, an importer may take a failure described as "End" for the end of the test.
    event = Column("voided", _("Event"), {False: "failure", True: "failure"})
    where: list[Column | str] = (
        ["trial__number", Column("unit__serial", _("Configuration"))]
        if system.one_shot
        else [event, "unit__serial", "meter", "since_meter"]
    )
    return _("Failures"), [
        _number(),
        *where,
        "occurred_at",
        "description",
        _subsystem(system),
        "part",
        "reported_severity",
        "symptoms",
        "conditions",
        "repair",
        "repair_hours",
        "found_during__number",
        "score",
        "severity",
        "charged_to",
        "score_reason",
        "mode__name",
        Column("mode__classification", _("Class")),
        Column("mode__effectiveness", _("Fix effectiveness (FEF)")),
        "reported_by__username",
    ]


def _readings(system: System) -> Columns:
    return _("Readings"), ["unit__serial", "meter", "occurred_at", "new_meter", "reported_by__username"]


def _trials(system: System) -> Columns:
    trials = system.trial_set.all()
    return _("Trials"), [
        _number(),
        "unit__serial",
        "occurred_at",
        "count",
        Column("id", _("Failures"), _tally(system.failure_set.exclude(NO_TEST), "trial", trials)),
        Column("id", _("No test"), _tally(system.failure_set.filter(NO_TEST), "trial", trials)),
        "article",
        "notes",
        "reported_by__username",
    ]


def _units(system: System) -> Columns:
    standing = usage(system)
    times = {each.unit.pk: each.test_time for each in standing}
    if system.one_shot:
        named = Column("serial", _("Configuration"))
        return _("Configurations"), [named, "on_test", Column("id", _("Trials counted"), times), "notes"]
    meters = {each.unit.pk: each.meter for each in standing}
    return _("Units"), [
        "serial",
        "entry_meter",
        "entered_at",
        "on_test",
        Column("id", f"{_('Last meter')} ({system.symbol})", meters),
        Column("id", f"{_('Test time')} ({system.symbol})", times),
        "notes",
    ]


def _modes(system: System) -> Columns:
    counted = system.failure_set.filter(COUNTED)
    return _("Modes"), [
        _number(),
        "name",
        "classification",
        "effectiveness",
        _subsystem(system),
        "root_cause",
        Column("id", _("Failures"), _tally(counted, "mode", system.mode_set.all())),
        "merged_into__name",
    ]


def _actions(system: System) -> Columns:
    carriers: dict[int, dict[str, datetime]] = defaultdict(dict)
    installed = Installation.objects.filter(system=system, voided=False)
    for action, serial, at in installed.values_list("action", "unit__serial", "installed_at"):
        carriers[action][serial] = at
    units = {action: _serials(list(own)) for action, own in carriers.items()}
    since = {action: _moments(list(own.values()), system) for action, own in carriers.items()}
    return _("Corrective actions"), [
        _number(),
        "mode__name",
        "title",
        "description",
        "owner__username",
        "due_on",
        "state",
        Column("id", _("Installed on"), units),
        Column("id", f"{_('Installed')} ({system.time_zone})", since),
        "verification",
        "no_fix_reason",
        "closed_at",
    ]


def _serials(serials: list[str]) -> str:
    """A line each, where a comma could be part of one."""
    return ("\n" if any(mark in serial for serial in serials for mark in ",;") else ", ").join(serials)


def _moments(moments: list[datetime], system: System) -> Value:
    """The one that all share, or else each in the order of the units."""
    local = [moment.astimezone(system.zone) for moment in moments]
    return local[0] if len(set(moments)) == 1 else "; ".join(map(spelled, local))


_LISTS: dict[type[models.Model], Callable[[System], Columns]] = {
    Failure: _failures,
    Reading: _readings,
    Trial: _trials,
    Unit: _units,
    Mode: _modes,
    CorrectiveAction: _actions,
}
