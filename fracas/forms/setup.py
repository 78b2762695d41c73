"""Forms that set a system up: settings, members, requirements, subsystems, units and phases."""

from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from ..models import Member, Phase, Requirement, Subsystem, System, Unit
from ..models.system import time_zones
from .base import Checked, RecordForm


def _time_zone_field() -> forms.ChoiceField:
    return forms.ChoiceField(label=_("Time zone"), choices=lambda: [(name, name) for name in time_zones()])


class NewSystemForm(Checked, forms.ModelForm):  # type: ignore[type-arg]
    time_zone = _time_zone_field()
    target_mtbf = Requirement._meta.get_field("target_mtbf").formfield(
        validators=Requirement._meta.get_field("target_mtbf").validators
    )

    class Meta:
        model = System
        fields = ["name", "key", "life_unit", "target_mtbf", "time_zone", "marking"]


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


class MemberForm(RecordForm):
    # Typed rather than chosen, so that the page does not list everyone in the organisation.
    user = forms.ModelChoiceField(
        User.objects.filter(is_active=True),
        label=_("Username"),
        to_field_name="username",
        widget=forms.TextInput({"autocapitalize": "none"}),
        help_text=_("An administrator makes the account first."),
        error_messages={"invalid_choice": _("No active account has that username.")},
    )

    class Meta:
        model = Member
        fields = ["user", "role", "active"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        del self.fields["user" if self.instance.pk else "active"]


class RequirementForm(RecordForm):
    needs_reason = True

    class Meta:
        model = Requirement
        fields = ["name", "target_mtbf", "lowest_severity", "confidence", "criterion"]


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
        if not self.instance.pk:
            self.initial["entered_at"] = timezone.localtime().replace(hour=0, minute=0)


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
        help_texts = {"ended_at": _("Leave empty for now. Meters read after this count for the next phase.")}

    def clean_ended_at(self) -> Any:
        return self.cleaned_data["ended_at"] or timezone.now()
