"""Forms that set a system up: settings, requirements, subsystems, units and phases."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ..choices import LifeUnit
from ..models import Phase, Requirement, Subsystem, System, Unit
from ..models.system import time_zones
from .base import Checked, RecordForm


def _time_zone_field() -> forms.ChoiceField:
    return forms.ChoiceField(
        label=_("Time zone"),
        choices=lambda: [(name, name) for name in sorted(time_zones(), key="UTC".__ne__)],
    )


def _target_field(name: str, **options: Any) -> Any:
    field: Any = Requirement._meta.get_field(name)
    return field.formfield(validators=field.validators, **options)


class NewSystemForm(Checked, forms.ModelForm):  # type: ignore[type-arg]
    time_zone = _time_zone_field()
    target_mtbf = _target_field("target_mtbf")
    target_reliability = _target_field(
        "target_reliability", label=_("Or, for a one-shot system, the target reliability")
    )

    class Meta:
        model = System
        fields = ["name", "key", "life_unit", "target_mtbf", "target_reliability", "time_zone", "marking"]

    def clean(self) -> None:
        super().clean()
        if self.errors:
            return
        one_shot = self.cleaned_data["life_unit"] == LifeUnit.TRIALS
        own, other = ("target_mtbf", "target_reliability")[:: -1 if one_shot else 1]
        if self.cleaned_data[other] is not None:
            message = _("A system that counts trials has a reliability, and any other an MTBF.")
            raise ValidationError({other: message})
        if self.cleaned_data[own] is None:
            raise ValidationError({own: _("This field is required.")})
        name = gettext("Reliability") if one_shot else gettext("MTBF")
        self.requirement = Requirement(name=name, **{own: self.cleaned_data[own]})


class SettingsForm(RecordForm):
    time_zone = _time_zone_field()

    class Meta:
        model = System
        fields = [
            "name",
            "description",
            "life_unit",
            "time_zone",
            "marking",
            "top_pace",
            "silent_after",
            "simulated",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.system.one_shot:
            del self.fields["life_unit"], self.fields["top_pace"], self.fields["silent_after"]


class RequirementForm(RecordForm):
    needs_reason = True

    class Meta:
        model = Requirement
        fields = [
            "name",
            "target_mtbf",
            "target_reliability",
            "mission_time",
            "lowest_severity",
            "confidence",
            "criterion",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.system.one_shot:
            del self.fields["target_mtbf"], self.fields["mission_time"]
            return
        self.fields["target_reliability"].label = _("Or a reliability over a mission")
        if self.instance.target_reliability is not None:
            self.initial["target_mtbf"] = None

    def clean(self) -> dict[str, Any] | None:
        if self.cleaned_data.get("target_mtbf") and self.cleaned_data.get("target_reliability"):
            self.add_error("target_mtbf", _("Give an MTBF or a reliability, but not both."))
        return super().clean()


class SubsystemForm(RecordForm):
    class Meta:
        model = Subsystem
        fields = ["name", "parent"]


class UnitForm(RecordForm):
    class Meta:
        model = Unit
        fields = ["serial", "entry_meter", "entered_at", "on_test", "notes"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.system.one_shot:
            del self.fields["entry_meter"], self.fields["entered_at"]
            self.fields["serial"].label = _("Configuration")
            self.fields["serial"].help_text = _("One build standard. Fixes are installed on configurations.")
        elif not self.instance.pk:
            self.fields["entered_at"].help_text = _(
                "No record can be earlier, so set it back if you will enter past failures. "
                "Leave it empty only if its records have no dates."
            )
            self.initial["entered_at"] = timezone.localtime().replace(
                hour=0, minute=0, second=0, microsecond=0
            )


class PhaseForm(RecordForm):
    class Meta:
        model = Phase
        fields = [
            "name",
            "position",
            "kind",
            "planned_length",
            "strategy",
            "cap",
            "lag",
            "planned_start_on",
            "planned_end_on",
            "started_on",
            "ended_at",
            "end_test_time",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.ended_at:  # an open phase is ended on its own page, beside the meters
            del self.fields["ended_at"], self.fields["end_test_time"]
        if not self.instance.pk:
            last = self.instance.siblings().filter(voided=False).last()
            self.initial["position"] = last.position + 1 if last else 1


class ClosePhaseForm(RecordForm):
    class Meta:
        model = Phase
        fields = ["ended_at", "end_test_time"]
        help_texts = {
            "ended_at": _("Leave empty if it is now. Meters read after this count for the next phase.")
        }

    def clean_ended_at(self) -> Any:
        return self.cleaned_data["ended_at"] or timezone.now()
