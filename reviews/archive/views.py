"""The pages through which a system leaves and arrives."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fracas.access import SystemRequest, UserRequest, system_view
from fracas.choices import Role
from fracas.exporting import FORMATS, attached, download
from fracas.forms.base import Checked, SystemForm
from fracas.models import Requirement
from fracas.views.common import REFUSED, posted

from ..failure_table import LAYOUTS, failure_table
from .format import GB, ArchiveError, KeyRefused
from .loading import load_archive
from .writing import write_archive

MOST_UNPACKED_BY_PAGE = GB


class FailureTableForm(SystemForm):
    requirement = forms.ModelChoiceField(Requirement.objects.none(), label=_("Requirement"), empty_label=None)
    layout = forms.ChoiceField(label=_("Columns for"), choices=list(LAYOUTS.items()))
    span = forms.ChoiceField(
        label=_("Covering"),
        choices=[("test", _("The whole test")), ("period", _("The current period, timed from its start"))],
        help_text=_(
            "The dashboard's figure comes from the current period alone. "
            "The whole test runs across corrective action periods, and includes any operational test."
        ),
    )
    export = forms.ChoiceField(label=_("File"), choices=[(name, name.upper()) for name in FORMATS])

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["requirement"].queryset = self.system.requirements()  # type: ignore[attr-defined]
        self.initial = {
            "requirement": self.system.requirements().first(),
            "layout": "reliasoft",
            "span": "test",
            "export": "csv",
        }


class LoadForm(Checked, forms.Form):
    archive = forms.FileField(
        label=_("Archive"),
        widget=forms.FileInput({"accept": ".zip"}),
        help_text=_("Up to 60 MB. An administrator loads a larger one with the command fracas load."),
    )
    key = forms.CharField(
        label=_("Key"),
        required=False,
        widget=forms.TextInput({"autocapitalize": "none"}),
        help_text=_("Leave empty to keep the key that it had, if no system here has it. It is permanent."),
    )


@system_view()
def export(request: SystemRequest) -> HttpResponseBase:
    form = FailureTableForm(request.GET if "export" in request.GET else None, member=request.member)
    if form.is_valid():
        asked = form.cleaned_data
        sheet = failure_table(asked["requirement"], asked["layout"], current_period=asked["span"] == "period")
        return download(sheet, f"{request.system.key}-{asked['layout']}", asked["export"])
    return render(request, "reviews/export.html", {"form": form}, status=REFUSED if form.is_bound else 200)


@system_view(Role.MANAGER)
def archive(request: SystemRequest) -> HttpResponseBase:
    name = f"{request.system.key}-{timezone.localdate()}.fracas.zip"
    try:
        return attached(lambda file: write_archive(request.system, file), name, "application/zip")
    except ArchiveError as error:
        messages.error(request, str(error))
        return redirect("export", request.system.key)


def load_system(request: UserRequest) -> HttpResponse:
    form = LoadForm(*posted(request))
    if form.is_valid():
        given = form.cleaned_data
        try:
            loaded = load_archive(given["archive"].file, request.user, given["key"], MOST_UNPACKED_BY_PAGE)
        except ArchiveError as error:
            form.add_error("key" if isinstance(error, KeyRefused) else "archive", ValidationError(str(error)))
        else:
            (messages.warning if loaded.agrees is False else messages.success)(request, loaded.message)
            return redirect(loaded.system)
    context = {
        "form": form,
        "title": _("Load a system"),
        "button": _("Load"),
        "cancel": reverse("portfolio"),
        "intro": _(
            "An archive from another installation becomes a new system, and you become its manager. "
            "Its authors keep their names, but no one else has access until you add them."
        ),
    }
    return render(request, "fracas/form.html", context, status=REFUSED if form.is_bound else 200)
