"""What all of a system's forms share."""

from collections.abc import Callable
from datetime import datetime
from typing import TYPE_CHECKING, Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import BLANK_CHOICE_DASH
from django.utils import timezone
from django.utils.text import capfirst, normalize_newlines
from django.utils.translation import gettext_lazy as _

from .. import history
from ..fields import LifeField, ProseField
from ..models import Conflict, Member, Record, VoidableRecord

if TYPE_CHECKING:
    _Form = forms.BaseForm
    _ModelForm = forms.ModelForm[Any]
else:
    _Form = object
    _ModelForm = forms.ModelForm

MINUTES = "%Y-%m-%dT%H:%M"


def prose(label: Any, *, required: bool = False, help_text: Any = "") -> forms.Field:
    field: forms.Field = ProseField().formfield(label=label, required=required, help_text=help_text)
    field.validators.extend(ProseField.default_validators)
    return field


class Checked(_Form):
    """Shows what the record refuses at the field that it names, with everything typed still there."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, label_suffix="", **kwargs)  # type: ignore[misc]
        for field in self.fields.values():
            if isinstance(field, forms.DateTimeField):
                field.widget = forms.DateTimeInput({"type": "datetime-local"}, MINUTES)
            elif isinstance(field, forms.DateField):
                field.widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")
            elif isinstance(field, forms.ModelChoiceField) and field.empty_label == BLANK_CHOICE_DASH[0][1]:
                field.empty_label = "–"

    def has_times(self) -> bool:
        return any(isinstance(field, forms.DateTimeField) for field in self.fields.values())

    def add_error(self, field: str | None, error: Any) -> None:
        if field is None and hasattr(error, "error_dict"):
            for name, errors in error.error_dict.items():
                super().add_error(name if name in self.fields else None, errors)
        else:
            super().add_error(field, error)

    def attempt(self, store: Callable[[], object]) -> bool:
        """Run `store` if the form is valid. The record checks again under its lock, and may still refuse."""
        if not self.is_valid():
            return False
        try:
            store()
        except Conflict as conflict:
            self.conflict(conflict)
        except ValidationError as error:
            self.add_error(None, error)
        return not self.errors

    def conflict(self, conflict: Conflict) -> None:
        self.add_error(None, conflict)


class Versioned(Checked):
    """Acts on a record as the person saw it, so that two people never overwrite each other unknowingly."""

    instance: Any

    def watch_version(self) -> None:
        self.fields["version"] = forms.IntegerField(widget=forms.HiddenInput, initial=self.instance.version)

    def clean(self) -> dict[str, Any] | None:
        if "version" in self.cleaned_data:
            self.instance.version = self.cleaned_data["version"]
        return super().clean()

    def conflict(self, conflict: Conflict) -> None:
        if conflict.stored != self.instance:
            return super().conflict(conflict)
        seen, stored = self.cleaned_data["version"], self.instance.stored()
        told = [_("This was changed while you had it open, so nothing was saved.")]
        for entry in history.entries(stored):
            if entry.version > seen:
                changes = "; ".join(
                    f"{each.label}: {each.before or '–'} → {each.after or '–'}" for each in entry.changes
                )
                told.append(f"{entry.who}: {changes or entry.reason}")  # type: ignore[arg-type]
        self.add_error(None, [*told, _("Check the form, then save again.")])
        self.data = {name: self[name].data for name in self.fields} | self.theirs(seen, stored)
        self.data["version"] = stored.version

    def theirs(self, seen: int, stored: Record) -> dict[str, Any]:
        """What the form should now show of the other person's change."""
        return {}


class SystemForm(Checked, forms.Form):
    def __init__(self, *args: Any, member: Member, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.member, self.system = member, member.system


class StepForm(Versioned, SystemForm):
    """One step on one record, with a reason."""

    reason = prose(_("Reason"))

    def __init__(self, *args: Any, instance: Record, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.instance = instance
        self.watch_version()


class RecordForm(Versioned, _ModelForm):
    needs_reason = False  # for an edit

    def __init__(self, *args: Any, member: Member, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.member, self.system = member, member.system
        for model_field in self.instance._meta.concrete_fields:
            field = self.fields.get(model_field.name)
            if field and isinstance(model_field, LifeField):
                field.label = f"{capfirst(field.label)} ({self.system.symbol})"
            if isinstance(field, forms.ModelChoiceField) and issubclass(
                model_field.related_model, VoidableRecord
            ):
                offered = model_field.related_model.objects.filter(system=self.system)
                current = offered.filter(pk=getattr(self.instance, model_field.attname))
                field.queryset = (offered.filter(voided=False) | current).select_related(
                    *_parents(offered.model)
                )
        if self.instance.pk:
            self.fields["reason"] = prose(_("Reason for the change"), required=self.needs_reason)
            self.watch_version()

    def clean(self) -> dict[str, Any] | None:
        # Left as shown, a time keeps its seconds, and so its place in order, and a text its line ends.
        for name, field in self.fields.items():
            if isinstance(field.widget, forms.DateTimeInput | forms.Textarea):
                held = getattr(self.instance, name, None)
                if held and self._left_as(name, held):
                    self.errors.pop(name, None)  # as typed, a time in an hour that the clocks repeat has one
                    self.cleaned_data[name] = held
        return super().clean()

    def _left_as(self, name: str, shown: Any) -> bool:
        sent = self[name].data
        if isinstance(shown, datetime):
            if sent == timezone.localtime(shown).strftime(MINUTES):
                return True
            shown = shown.replace(second=0, microsecond=0)
        elif isinstance(shown, str) and isinstance(sent, str):
            shown, sent = (normalize_newlines(text).strip() for text in (shown, sent))
        return not self.fields[name].has_changed(shown, sent)

    def store(self) -> None:
        self.instance.save(reason=self.cleaned_data.get("reason", ""))

    def theirs(self, seen: int, stored: Record) -> dict[str, Any]:
        """Fields that this person left alone take the other's values, so that saving again undoes nothing."""
        row = stored.history.filter(version=seen).first()
        if row is None:
            return {}
        was, now = (type(self)(instance=each, member=self.member) for each in (row.instance, stored))
        return {
            name: now[name].value()
            for name in now.fields
            if name not in ("reason", "version")
            # Their change can bring a field that this person never saw, as ending a phase does.
            and (name not in was.fields or (name in self.fields and self._left_as(name, was[name].initial)))
        }


def _parents(model: type[Record]) -> list[str]:
    """What a choice's label reads, so that a long list takes one query."""
    return ["system", *(["parent"] if hasattr(model, "parent") else [])]
