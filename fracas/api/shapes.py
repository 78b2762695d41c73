"""The JSON of records and requests. Only types are checked here: the rules are the forms' and models'."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, Any

from django.db import models
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers
from rest_framework.fields import empty

from ..models import Requirement

if TYPE_CHECKING:
    _Serializer = serializers.Serializer[Any]
    _ModelSerializer = serializers.ModelSerializer[Any]
else:
    _Serializer, _ModelSerializer = serializers.Serializer, serializers.ModelSerializer

KEPT = ["version", "created_at"]
VOIDABLE = ["voided", *KEPT]
WHEN = "Now if left out. With no offset, in the system's time zone."


class Number(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool):  # which Python would read as 0 or 1
            self.fail("invalid")
        return super().to_internal_value(data)


class Moment(serializers.DateTimeField):
    def enforce_timezone(self, value: datetime) -> datetime:
        local = super().enforce_timezone(value)
        # Zones once kept local mean time, whose offsets RFC 3339 cannot write.
        odd = local.year >= 1900 and (local.utcoffset() or timedelta()) % timedelta(minutes=1)
        return local.astimezone(UTC) if odd else local


class Serial(serializers.CharField):
    """A unit in use."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"max_length": 60, "help_text": "The unit's serial number.", **options})

    def run_validation(self, *args: Any, **kwargs: Any) -> Any:
        serial, system = super().run_validation(*args, **kwargs), self.context["member"].system
        unit = system.unit_set.filter(voided=False, serial__iexact=serial).first()
        if unit is None:
            raise serializers.ValidationError(_("This system has no unit %(serial)s.") % {"serial": serial})
        return unit


class Username(serializers.CharField):
    def __init__(self, **options: Any) -> None:
        super().__init__(**{"max_length": 150, "help_text": "A username.", **options})


def address_field(model: type[models.Model]) -> str:
    """A record that has a number is known by it, as on the pages. Any other is known by its id."""
    return "number" if hasattr(model, "number") else "id"


class Link(serializers.IntegerField):
    """Another record of the system."""

    def __init__(self, model: Any, *, optional: bool = False, **options: Any) -> None:
        self.model, self.by = model, address_field(model)
        options.setdefault("help_text", f"The {model._meta.verbose_name}'s {self.by}.")
        if optional:
            options |= {"required": False, "allow_null": True}
        super().__init__(**options)

    def get_attribute(self, instance: Any) -> Any:
        if self.by == "id":  # which needs no query
            return getattr(instance, f"{self.source}_id")
        linked = super().get_attribute(instance)
        return linked and vars(linked)["number"]

    def run_validation(self, *args: Any, **kwargs: Any) -> Any:
        value = super().run_validation(*args, **kwargs)
        if value is None:
            return None
        own = getattr(self.context["member"].system, f"{self.model._meta.model_name}_set")
        if (found := own.filter(**{self.by: value}).first()) is None:
            said = {"kind": self.model._meta.verbose_name, "number": value}
            raise serializers.ValidationError(_("This system has no %(kind)s %(number)d.") % said)
        return found


class ChosenRequirement(Link):
    """The requirement that a request is about."""

    def __init__(self) -> None:
        super().__init__(Requirement, required=False, help_text="Its id. The primary if left out.")

    def run_validation(self, data: Any = empty) -> Any:
        if data is empty:
            return self.context["member"].system.requirements()[0]
        requirement = super().run_validation(data)
        requirement.check_in_use()
        return requirement


def prose(**options: Any) -> serializers.CharField:
    required = options.setdefault("required", False)
    return serializers.CharField(max_length=10_000, allow_blank=not required, **options)


def version() -> serializers.IntegerField:
    return serializers.IntegerField(help_text="The record's version as you last read it. 409 if it is stale.")


class Shape(_Serializer):
    def to_internal_value(self, data: Any) -> Any:
        # A misspelt name would be dropped in silence, and with it what the sender wanted on record.
        writable = {name for name, field in self.fields.items() if not field.read_only}
        if isinstance(data, dict) and (unknown := data.keys() - writable):
            raise serializers.ValidationError(
                {name: [_("There is no such field to set.")] for name in unknown}
            )
        return super().to_internal_value(data)


class RecordShape(Shape, _ModelSerializer):
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        models.FloatField: Number,
        models.DateTimeField: Moment,
    }

    def get_validators(self) -> list[Any]:
        return []


class Step(Shape):
    version = version()
    reason = prose(default="")


class ReasonedStep(Step):
    reason = prose(required=True)


def body(
    title: str,
    shape: type[Shape],
    names: Iterable[str],
    *,
    optional: Iterable[str] = (),
    **more: serializers.Field[Any, Any, Any, Any],
) -> type[Shape]:
    """A request that takes these fields of a record, and `more`."""
    taken, not_needed = list(names), set(optional)

    class Body(Shape):
        def get_fields(self) -> Any:
            known = shape().get_fields()
            for name in not_needed:
                known[name].required = False
            return {name: known[name] for name in taken if name not in more} | super().get_fields()

    return type(title, (Body,), dict(more))
