"""Turns a report's tables back into what the methods take, with no database."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from django.contrib.auth.models import User
from django.db import connection

from fracas.models import CorrectiveAction, Mode, Requirement, Subsystem, System, Unit
from growth import rows
from growth.record import ClockedRecord
from planning.methods.risk import LIMITS, Limits
from planning.models import Plan

from .inputs import TABLES, Row, Tables


@contextmanager
def without_database() -> Iterator[None]:
    """The ids in a report are its own: a query by one of them would quietly read some other record."""

    def refuse(_execute: object, sql: str, *_details: object) -> NoReturn:
        raise RuntimeError(f"A report is worked out from its inputs alone, but this was asked: {sql}")

    with connection.execute_wrapper(refuse):
        yield


class Restored:
    """Unsaved records, linked to each other, by their ids in the report."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self._made: dict[Any, dict[Any, Any]] = {}
        self.system: System = self._records("system")[1]
        self.requirements: dict[int, Requirement] = self._records("requirements")
        self.subsystems: dict[int, Subsystem] = self._records("subsystems")
        self.units: dict[int, Unit] = self._records("units")
        self.modes: dict[int, Mode] = self._records("modes")
        self.actions: dict[int, CorrectiveAction] = self._records("actions")
        self.plans: dict[int, Plan] = self._records("plans")
        self.phases = sorted(_standing(self._records("phases")), key=lambda phase: phase.position)
        vars(self.system)["phases"] = lambda: self.phases  # a plan asks its system for them

    @cached_property
    def record(self) -> ClockedRecord:
        def standing(name: str) -> list[Row]:
            return [row for row in self.tables[name] if not row["voided"]]

        units = sorted(_standing(self.units), key=lambda unit: unit.serial)
        present = {unit.pk for unit in units}
        return ClockedRecord(
            rows.Rows(
                revision=0,
                system=self.system,
                requirements=_standing(self.requirements),
                phases=self.phases,
                units=units,
                modes=self.modes,
                failures=_table(self.tables["failures"], rows.FAILURES),
                readings=_table(standing("readings"), rows.READINGS),
                trials=_table(standing("trials"), rows.TRIALS),
                fixes=_table([row for row in standing("actions") if not row["no_fix_reason"]], rows.FIXES),
                installations=_table(
                    [row for row in standing("installations") if row["unit"] in present], rows.INSTALLATIONS
                ),
            )
        )

    def baselines(self, requirement: Requirement) -> list[Plan]:
        """The one in force comes first."""
        own = [row for row in self.tables["plans"] if row["requirement"] == requirement.pk]
        return [self.plans[row["id"]] for row in sorted(own, key=lambda row: row["baselined_at"])[::-1]]

    @property
    def risk_limits(self) -> dict[str, Limits]:
        return LIMITS | {
            row["item"]: LIMITS[row["item"]]._replace(medium=row["medium"], high=row["high"])
            for row in self.tables["risk_limits"]
        }

    def _records(self, name: str) -> dict[int, Any]:
        model, columns = TABLES[name]
        made = self._made[model] = {row["id"]: model(pk=row["id"]) for row in self.tables[name]}
        fields: list[Any] = [model._meta.get_field(column) for column in columns.split()]
        for row in self.tables[name]:
            record: Any = made[row["id"]]
            if model is not System:
                record.system = self.system
            for field in fields:
                setattr(record, field.name, self._value(field, row[field.name]))
        return made

    def _value(self, field: Any, stored: Any) -> Any:
        if stored is None or not field.is_relation:
            return field.to_python(stored)
        return (
            User(username=stored) if field.related_model is User else self._made[field.related_model][stored]
        )


def _standing(records: dict[int, Any]) -> list[Any]:
    return [record for record in records.values() if not record.voided]


def _table(stored: list[Row], kind: np.dtype[np.void]) -> rows.Table:
    table = np.zeros(len(stored), kind)
    for name in kind.names or ():
        if name == "dated":
            table[name] = [row["occurred_at"] is not None for row in stored]
        elif name in rows.TIMES:
            table[name] = [datetime.fromisoformat(row[name]).timestamp() for row in stored]
        elif kind[name].kind == "i":
            table[name] = [row[name] or 0 for row in stored]
        else:
            table[name] = [row[name] for row in stored]
    return table
