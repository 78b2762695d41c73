"""A record's history, put into words: who changed what, when and why."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.db import models
from django.utils.translation import gettext as _

from . import figures
from .fields import LifeField
from .models import Record
from .wording import moment

# Bookkeeping, or said already by the entry's own who, when and why.
_SILENT = {
    "id",
    "system",
    "version",
    "created_at",
    "known_at",
    "import_key",
    "import_row",
    "number",
    "scored_at",
    "scored_by",
    "picture_type",
}


@dataclass(frozen=True)
class Change:
    label: str
    before: str
    after: str


@dataclass(frozen=True)
class Entry:
    version: int
    at: datetime
    who: str
    reason: str
    changes: list[Change]  # for the first entry, the values that the record began with


def entries(record: Record) -> list[Entry]:
    """Newest first."""
    found, before = [], None
    names: dict[tuple[Any, int], str] = {}
    for row in record.history.select_related("history_user").order_by("version"):
        changes = []
        for field in _shown_fields(record):
            old, new = getattr(before, field.attname, None), getattr(row, field.attname)
            if old != new and (before or (new not in ("", None) and new is not False)):
                changes.append(
                    Change(_label(field), *(_text(record, field, each, names) for each in (old, new)))
                )
        who = row.history_user.get_username() if row.history_user else _("the product")
        found.append(Entry(row.version, row.history_date, who, row.history_change_reason or "", changes))
        before = row
    return found[::-1]


def values(record: Record) -> list[tuple[str, str]]:
    """The record's fields as label and text, without the empty ones."""
    pairs = [
        (_label(f), _text(record, f, getattr(record, f.attname), {}))
        for f in _shown_fields(record)
        if f.editable
    ]
    return [(label, text) for label, text in pairs if text]


def _shown_fields(record: Record) -> list["models.Field[Any, Any]"]:
    fields = record._meta.concrete_fields
    described = [
        f for f in fields if not isinstance(f, models.JSONField) or hasattr(record, f"describe_{f.name}")
    ]
    unused = getattr(record, "unused_fields", ())
    return [f for f in described if f.name not in _SILENT and f.name not in unused]


def _label(field: "models.Field[Any, Any]") -> str:
    label = str(field.verbose_name)
    return label[:1].upper() + label[1:]


def _text(
    record: Record, field: "models.Field[Any, Any]", value: Any, names: dict[tuple[Any, int], str]
) -> str:
    if value is None:
        return ""
    if isinstance(field, models.JSONField):
        return str(getattr(record, f"describe_{field.name}")(value))
    if field.is_relation:
        model: Any = field.related_model
        if (model, value) not in names:
            names[model, value] = str(model._base_manager.get(pk=value))
        return names[model, value]
    if field.choices:
        return str(dict(field.flatchoices).get(value, value))
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, float):
        return record.system.amount(value) if isinstance(field, LifeField) else figures.exact(value)
    if isinstance(value, datetime):
        return moment(value, record.system.zone)
    return value.isoformat() if isinstance(value, date) else str(value)
