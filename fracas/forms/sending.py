"""What a crew's forms share: they query a doubtful meter, and may be sent late or twice."""

import secrets
from collections.abc import Callable
from datetime import datetime, timedelta

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from .. import meters
from ..models import Member, Submission
from ..models.unit import MeterRecord
from .base import Checked


class Confirming(Checked):
    """Asks before storing a meter that looks mistyped, or a replacement that looks repeated."""

    def offer_confirmation(self) -> None:
        label = _("I have checked, and the meter is right")
        self.fields["confirmed"] = forms.CharField(label=label, required=False, widget=forms.HiddenInput)

    def confirm(self, records: dict[str, MeterRecord]) -> None:
        doubts = {name: doubt for name, record in records.items() if (doubt := meters.doubt(record))}
        # The tick names the numbers that it vouches for, so it does not carry over to other ones.
        vouched = " ".join(f"{records[name].unit_id}:{records[name].meter}" for name in doubts)
        if not doubts:
            return
        field = self.fields["confirmed"]
        field.widget = forms.CheckboxInput({"value": vouched}, check_test=lambda value: value == vouched)
        if self.data.get("confirmed") != vouched:
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data["confirmed"] = ""
            for name, doubt in doubts.items():
                self.add_error(name, f"{doubt} {_('Correct it, or confirm it below.')}")


class Sendable(Confirming):
    """A form that a phone may hold back and send again. It keeps its own time and is stored once."""

    member: Member

    def make_sendable(self) -> None:
        self.offer_confirmation()
        self.fields["key"] = forms.CharField(
            widget=forms.HiddenInput, initial=secrets.token_hex(16), required=False
        )
        # Seconds since the meter was typed. An age, unlike a time, is right even if the phone's clock is not.
        self.fields["age"] = forms.FloatField(
            widget=forms.HiddenInput, required=False, min_value=0, max_value=1e9
        )

    def when(self) -> datetime:
        typed: datetime | None = self.cleaned_data.get("occurred_at")
        return typed or timezone.now() - timedelta(seconds=self.cleaned_data.get("age") or 0)

    def send(self, store: Callable[[], int]) -> int | None:
        """The id that `store` gave, now or when this was first sent; None if the form is refused."""
        # Without the empty fields, which come and go with the units on test.
        typed = {
            name: self.data[name] for name in self.fields.keys() - {"age", "confirmed"} if self.data.get(name)
        }
        files = [(file.name, file.size) for _name, each in self.files.lists() for file in each]

        def checked_store() -> int:
            stored: list[int] = []
            if not self.attempt(lambda: stored.append(store())):
                raise _Refused
            return stored[0]

        try:
            # The content is part of the key: going back and typing another report makes another report.
            return Submission.once(
                self.member, [typed, files, typed.get("key") or secrets.token_hex()], "", checked_store
            )
        except _Refused:
            return None


class _Refused(Exception):
    """Leaves the transaction, so that a refused form changes nothing."""
