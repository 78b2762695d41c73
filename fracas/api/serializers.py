from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from ..models import Failure, Reading, Unit


class _Number(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool):  # which Python would read as 0 or 1
            self.fail("invalid")
        return super().to_internal_value(data)


class _Serial(serializers.CharField):
    def run_validation(self, *args: Any, **kwargs: Any) -> Unit:
        serial, system = super().run_validation(*args, **kwargs), self.context["member"].system
        unit: Unit | None = system.unit_set.filter(voided=False, serial__iexact=serial).first()
        if unit is None:
            raise serializers.ValidationError(_("This system has no unit %(serial)s.") % {"serial": serial})
        return unit


class _MeterSerializer(serializers.ModelSerializer):  # type: ignore[type-arg]
    unit = _Serial(max_length=60, help_text="The unit's serial number.")
    meter = _Number()
    occurred_at = serializers.DateTimeField(
        required=False,
        allow_null=True,
        help_text="Now if left out. With no offset, in the system's time zone.",
    )
    reported_by = serializers.CharField(read_only=True, allow_null=True)

    def to_internal_value(self, data: Any) -> Any:
        # A misspelt name would be dropped in silence, and with it what the sender wanted on record.
        writable = {name for name, field in self.fields.items() if not field.read_only}
        if isinstance(data, dict) and (unknown := data.keys() - writable):
            raise serializers.ValidationError(
                {name: [_("There is no such field to set.")] for name in unknown}
            )
        return super().to_internal_value(data)


class ReadingSerializer(_MeterSerializer):
    new_meter = _Number(required=False, allow_null=True, help_text="Where a replacement meter starts.")

    class Meta:
        model = Reading
        fields = ["id", "unit", "meter", "occurred_at", "new_meter", "reported_by", "voided"]


class FailureSerializer(_MeterSerializer):
    repair_hours = _Number(required=False, allow_null=True)
    mode = serializers.IntegerField(source="mode.number", read_only=True, allow_null=True)

    class Meta:
        model = Failure
        read_only_fields = ["score", "severity", "charged_to"]
        fields = [
            "id", "number", "unit", "meter", "occurred_at", "description", "part", "reported_severity",
            "symptoms", "conditions", "repair", "repair_hours", "reported_by", "mode", "voided",
            *read_only_fields,
        ]  # fmt: skip
        validators: list[Any] = []
