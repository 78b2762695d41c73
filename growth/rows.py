"""The plain rows that every figure is worked out from. Nothing downstream knows where they were read."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from django.db import connection, models
from django.db.models.functions import Cast, Coalesce
from numpy.typing import NDArray

from fracas.choices import Score, Severity
from fracas.models import Mode, Phase, Requirement, Revision, System, Unit

Table = NDArray[np.void]

# A time is in seconds since 1970. A missing link is 0, and a missing number NaN.
# `dated` is whether `known_at` is when it happened, and not just when it was entered.
_AT = [("unit", "i8"), ("known_at", "f8"), ("dated", "?")]
FAILURES = np.dtype(
    [
        ("number", "i8"),
        *_AT,
        ("meter", "f8"),
        ("since_meter", "f8"),
        ("trial", "i8"),
        ("mode", "i8"),
        ("subsystem", "i8"),
        ("score", "U12"),
        ("severity", "U10"),
        ("voided", "?"),
    ]
)
READINGS = np.dtype([*_AT, ("meter", "f8"), ("new_meter", "f8")])
TRIALS = np.dtype([("id", "i8"), ("number", "i8"), *_AT, ("count", "i8")])
FIXES = np.dtype([("id", "i8"), ("mode", "i8")])
INSTALLATIONS = np.dtype([("action", "i8"), ("unit", "i8"), ("installed_at", "f8")])
TIMES = ("known_at", "installed_at")


@dataclass(frozen=True)
class Rows:
    """The few records as objects, and the many as tables. Only `failures` and `modes` hold voided ones."""

    revision: int
    system: System
    requirements: list[Requirement]
    phases: list[Phase]
    units: list[Unit]
    modes: dict[int, Mode]
    failures: Table  # a voided failure still makes its trial no test
    readings: Table
    trials: Table
    fixes: Table  # the corrective actions that were not closed for want of a fix
    installations: Table


def live(system_id: int) -> Rows:
    """The record as it is now. Call it inside `fracas.models.snapshot()`."""
    revision = Revision.objects.get(system_id=system_id).number
    system = System.objects.get(pk=system_id)
    return Rows(
        revision=revision,
        system=system,
        requirements=list(system.requirements()),
        phases=list(system.phases()),
        units=list(system.unit_set.filter(voided=False)),
        modes=system.mode_set.in_bulk(),
        failures=_failures(system),
        readings=_fetch(system.reading_set.filter(voided=False), READINGS),
        trials=_fetch(system.trial_set.filter(voided=False), TRIALS),
        fixes=_fetch(system.correctiveaction_set.filter(voided=False, no_fix_reason=""), FIXES),
        installations=_fetch(system.installation_set.filter(voided=False, unit__voided=False), INSTALLATIONS),
    )


def _failures(system: System) -> Table:
    """Each column costs as much as the next to fetch, so the small ones travel inside the number."""
    kinds: dict[str, list[Any]] = {
        "score": Score.values,
        "severity": ["", *Severity.values],
        "dated": [False, True],
        "voided": [False, True],
    }
    packed: Any = Cast("number", models.BigIntegerField())
    for name, values in kinds.items():
        whens = (models.When(_where(name, value), then=code) for code, value in enumerate(values) if code)
        packed = packed * len(values) + models.Case(*whens, default=0)
    unused = ("meter", "since_meter") if system.one_shot else ("trial",)
    names = [name for name in FAILURES.names or () if name not in (*kinds, *unused)]
    found = _fetch(
        system.failure_set.all(), np.dtype([(name, FAILURES[name]) for name in names]), number=packed
    )
    combinations = np.zeros(len(every := list(product(*kinds.values()))), FAILURES)
    combinations[list(kinds)], combinations["since_meter"] = every, np.nan
    found["number"], codes = np.divmod(found["number"], len(every))
    table = combinations.take(codes)
    for name in names:
        table[name] = found[name]
    return table


def _where(name: str, value: object) -> models.Q:
    return models.Q(occurred_at__isnull=not value) if name == "dated" else models.Q(**{name: value})


def _fetch(records: models.QuerySet[Any], kind: np.dtype[np.void], **given: Any) -> Table:
    """Straight from the cursor into the table. Django's conversion of each row costs far more."""
    names, sqlite = kind.names or (), connection.vendor == "sqlite"
    columns: list[Any] = []
    for name in names:
        if name in given:
            columns.append(given[name])
        elif name == "dated":
            columns.append(_where(name, True))
        elif name in TIMES and sqlite:
            columns.append(Cast(name, models.TextField()))  # numpy reads it far quicker than the driver
        elif name in TIMES:
            epoch = "EXTRACT(EPOCH FROM %(expressions)s)::float8"
            columns.append(models.Func(name, template=epoch, output_field=models.FloatField()))
        elif name in ("trial", "mode", "subsystem"):
            columns.append(Coalesce(name, 0, output_field=models.BigIntegerField()))
        else:
            columns.append(name)
    read = np.dtype([(name, "M8[us]" if sqlite and name in TIMES else kind[name]) for name in names])
    with connection.cursor() as cursor:
        cursor.execute(*records.order_by().values_list(*columns).query.sql_with_params())
        found = np.fromiter(cursor.cursor, read)
    table = found.view(kind)
    for name in names:
        if sqlite and name in TIMES:
            table[name] = found[name].astype(np.int64) / 1e6
    return table
