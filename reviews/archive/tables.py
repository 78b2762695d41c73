"""What an archive holds and what it leaves out. A test fails for a model that is in neither list."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Protocol

from django.apps import apps
from django.db import models

from fracas.importing.wording import summary
from fracas.models import ImportState, System
from fracas.models.attachment import _PICTURES
from fracas.models.system import time_zones
from planning.choices import AlertKind
from planning.models import Plan

from ..models import BuildState

Row = dict[str, Any]  # by column: a link's column ends in _id
PEOPLE = "people"

# These mean something only where they were made: how a file was read and stored, and a worker's claim.
_LOCAL = {"import_row", "layout", "choices", "edits", "claim", "worker", "lease_until", "attempts"}


class Crossing(Protocol):
    """A way into an archive or out of one. Inside, the rows of each table are numbered from 1."""

    def id(self, table: str, value: int) -> int: ...

    def path(self, value: str) -> str: ...

    def import_key(self, value: int) -> int: ...


@dataclass(frozen=True)
class Table:
    name: str  # part of the format, so it outlives a renamed model
    model: Any
    # Columns that hold ids without being links, each with what gives its value on the other side.
    hidden: Mapping[str, Callable[[Row, Crossing], Any]] = field(default_factory=dict)
    verbatim: tuple[str, ...] = ()  # columns that could hide ids, and are known to need no change
    sound: Callable[[Row], object] = lambda row: True  # what a row's field types cannot say
    only: models.Q = field(default_factory=models.Q)
    history_of: "Table | None" = None

    @property
    def stored_fields(self) -> list[Any]:
        return [each for each in self.model._meta.concrete_fields if each.name != "history_id"]

    @property
    def fields(self) -> list[Any]:
        """Those that an archive holds. On loading, the others take their defaults."""
        return [each for each in self.stored_fields if each.name not in _LOCAL]

    @property
    def numbered(self) -> bool:
        """Whether its rows have ids of their own."""
        return self.history_of is None and not self.model._meta.pk.is_relation

    def links(self) -> dict[str, str]:
        """The table that each column of ids refers to."""
        names = {table.model: table.name for table in tables()} | {apps.get_model("auth.User"): PEOPLE}
        own = {"id": (self.history_of or self).name} if self.history_of or self.numbered else {}
        return own | {each.attname: names[each.related_model] for each in self.fields if each.is_relation}

    def of(self, system: System) -> models.QuerySet[Any]:
        """Oldest first. Order of entry decides ties, and which requirement is the primary one."""
        route = _route_to_system((self.history_of or self).model)
        rows: models.QuerySet[Any] = self.model._base_manager.filter(self.only, **{route: system.pk})
        return rows.order_by("pk")

    def crossed(self, row: Row, links: dict[str, str], crossing: Crossing) -> Row:
        """The row with every id as it is on the other side."""
        ids = {name: crossing.id(to, row[name]) for name, to in links.items() if row[name] is not None}
        return row | ids | {name: find(row, crossing) for name, find in self.hidden.items()}


def _route_to_system(model: Any) -> str:
    if model is System:
        return "id"
    needed = [each for each in model._meta.concrete_fields if each.is_relation and not each.null]
    if direct := [each.name for each in needed if each.related_model is System]:
        return str(direct[0])
    return f"{needed[0].name}__{_route_to_system(needed[0].related_model)}"


_SUBJECTS: dict[str, str] = {
    AlertKind.SHORTFALL: "requirement",
    AlertKind.GROWTH_POTENTIAL: "requirement",
    AlertKind.OVERDUE_ACTION: "correctiveaction",
    AlertKind.SILENT_UNIT: "unit",
}


def _alert_path(row: Row, crossing: Crossing) -> str:
    def crossed(found: re.Match[str]) -> str:
        return f"{found[1]}{crossing.id('unit' if found[1] == 'units/' else 'requirement', int(found[2]))}"

    return crossing.path(re.sub(r"(units/(?=\d+/$)|\?requirement=)(\d+)", crossed, row["path"]))


def _plan_is_sound(row: Row) -> object:
    plan = Plan(**row)
    return plan.rows and plan.growth


def _import_key(row: Row, crossing: Crossing) -> int | None:
    return None if row["import_key"] is None else crossing.import_key(row["import_key"])


def _table(label: str, **options: Any) -> Table:
    model = apps.get_model(label)
    if hasattr(model, "import_key"):
        options["hidden"] = {"import_key": _import_key}
    return Table(label.partition(".")[2], model, **options)


@cache
def tables() -> list[Table]:
    records = [
        _table("fracas.system", sound=lambda row: row["time_zone"] in time_zones()),
        _table("fracas.revision", verbatim=("number",)),
        _table("fracas.member"),
        # Reports and later imports tell a record that was undone from one that was voided by these.
        _table(
            "fracas.import",
            hidden={"key": lambda row, to: to.import_key(row["key"])},
            verbatim=("preview",),
            only=models.Q(state=ImportState.UNDONE),
            sound=lambda row: row["state"] == ImportState.UNDONE and summary(row["preview"]),
        ),
        _table("fracas.subsystem"),
        _table("fracas.requirement"),
        _table("fracas.phase"),
        _table("fracas.unit"),
        _table("fracas.reading"),
        _table("fracas.trial"),
        _table("fracas.observation"),
        _table("fracas.mode"),
        _table("fracas.failure"),
        _table("fracas.attachment", sound=lambda row: row["picture_type"] in ("", *_PICTURES.values())),
        _table("fracas.attachmentcontent"),
        _table("fracas.correctiveaction"),
        _table("fracas.installation"),
        _table("fracas.recurrence"),
        _table("fracas.comment", hidden={"record_id": lambda row, to: to.id(row["kind"], row["record_id"])}),
        _table("planning.plan", verbatim=("phases", "curve"), sound=_plan_is_sound),
        _table("planning.risklimit"),
        _table(
            "planning.alert",
            hidden={
                "subject": lambda row, to: to.id(_SUBJECTS[row["kind"]], row["subject"]),
                "path": _alert_path,
            },
        ),
        _table("planning.alertevent"),
        _table("planning.decision"),
        _table(
            "reviews.report",
            verbatim=("revision",),
            only=models.Q(issued_at__isnull=False),
            sound=lambda row: row["issued_at"] and row["state"] == BuildState.BUILT,
        ),
        _table(
            "reviews.reportfile",
            only=models.Q(report__issued_at__isnull=False),
            sound=lambda row: re.fullmatch(r"\w[\w.-]*(/\w[\w.-]*)*", row["name"]),
        ),
    ]
    return records + [
        Table(f"{each.name}.history", each.model.history.model, each.hidden, each.verbatim, history_of=each)
        for each in records
        if hasattr(each.model, "history")
    ]


LEFT_OUT = {
    "fracas.apitoken": "Nothing that signs anyone in may leave.",
    "fracas.preference": "It belongs to an account.",
    "fracas.notice": "One person's inbox. The alert or the history says the same.",
    "fracas.delivery": "It would be sent again.",
    "fracas.submission": "It only stops an account from sending twice, and no account crosses.",
    "fracas.importfile": "It is not part of the record until it has been imported.",
    "growth.standing": "Recomputed from the record.",
    "growth.assessment": "Recomputed from the record.",
    "planning.judgement": "Recomputed from the record.",
}
