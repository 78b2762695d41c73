"""A field's value as JSON, and back. Coming back, nothing is taken on trust."""

import json
import math
from collections.abc import Callable
from datetime import UTC, date, datetime
from typing import Any
from uuid import UUID

from django.db import connection, models

Convert = Callable[[Any], Any]


def packer(field: Any) -> Convert | None:
    """None where JSON has the type already. Neither this nor the others is given a null."""
    if isinstance(field, models.DateTimeField):
        return lambda moment: moment.astimezone(UTC).isoformat()
    return str if isinstance(field, models.DateField | models.UUIDField) else None


def unpacker(field: Any) -> Convert:
    """It raises ValueError, TypeError or ValidationError for what the field cannot hold."""
    if isinstance(field, models.DateTimeField):
        return _moment
    if isinstance(field, models.DateField):
        return date.fromisoformat
    if isinstance(field, models.UUIDField):
        return lambda value: UUID(_of_type(str, value))
    if isinstance(field, models.JSONField):
        return lambda value: value
    if isinstance(field, models.BooleanField):
        return lambda value: _of_type(bool, value)
    if field.is_relation:
        return lambda value: _of_type(int, value)
    if isinstance(field, models.IntegerField | models.FloatField):
        return _number(field)
    if isinstance(field, models.CharField | models.TextField):
        return _text(field)
    raise TypeError(f"An archive has no cell for a field like {field}.")


def storer(field: Any) -> Convert | None:
    """What the database's driver takes, where that is not the value itself."""
    if isinstance(field, models.DateTimeField):
        return connection.ops.adapt_datetimefield_value
    if isinstance(field, models.DateField | models.UUIDField):
        return lambda value: field.get_db_prep_save(value, connection)
    if isinstance(field, models.JSONField):
        return lambda value: json.dumps(value, allow_nan=False)
    return None


def _of_type(kind: type, value: Any) -> Any:
    if type(value) is not kind:
        raise TypeError(value)
    return value


def _moment(value: str) -> datetime:
    moment = datetime.fromisoformat(value)
    if moment.tzinfo is None or not 1 < moment.year < 9999:  # every time zone must be able to show it
        raise ValueError(value)
    return moment


def _number(field: Any) -> Convert:
    whole, validators = isinstance(field, models.IntegerField), field.validators

    def unpack(value: Any) -> Any:
        value = _of_type(int, value) if whole or type(value) is not float else value
        if not math.isfinite(value):
            raise ValueError(value)
        for check in validators:
            check(value)
        return value if whole else float(value)

    return unpack


def _text(field: Any) -> Convert:
    longest = field.max_length if isinstance(field, models.CharField) else None
    choices = {value for value, _label in field.flatchoices} | ({""} if field.blank else set())

    def unpack(value: Any) -> Any:
        if len(_of_type(str, value)) > (longest or math.inf) or (field.choices and value not in choices):
            raise ValueError(value)
        return value

    return unpack
