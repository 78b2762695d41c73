from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from fracas.forms.base import Checked

from ..models import Report
from .inputs import ReportError
from .reading import check_cut_off


class ReportForm(Checked, forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Report
        fields = ("cut_off", "known", "occasion", "decision", "remarks", "criteria")
        widgets = {"known": forms.RadioSelect, "decision": forms.Textarea({"rows": 2})}

    def clean(self) -> dict[str, Any] | None:
        asked = self.cleaned_data
        if "cut_off" in asked and "known" in asked:
            try:
                check_cut_off(self.instance.system, asked["cut_off"], asked["known"])
            except ReportError as error:
                raise ValidationError({"cut_off": str(error)}) from None
        return super().clean()
