"""The upload, and the form in which a person corrects the matching and answers the reader's questions."""

from dataclasses import replace
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from .. import fields
from ..forms.base import SystemForm, prose
from ..models import Import
from ..reading import Choices
from ..reading.fields import FIELDS
from ..reading.limits import MEGABYTE
from . import wording

LARGEST_UPLOAD = 60 * MEGABYTE  # within what the web server takes; the command reads larger files

_AS_FOUND = ("", _("As the file shows"))
_UNANSWERED = ("", _("Choose…"))
_FLAGS = ("calendar", "ignore_life_unit", "accept_jumps")
_ALWAYS = ("dates", "decimal", "encoding")
_OF_A_LOG = ("times", "clock", "calendar", "unit", "serial", "end")


class UploadForm(SystemForm):
    file = forms.FileField(
        label=_("File"),
        required=False,
        help_text=_("CSV, TSV or XLSX, up to %(limit)d MB.") % {"limit": LARGEST_UPLOAD // MEGABYTE},
        widget=forms.FileInput({"data-limit": LARGEST_UPLOAD}),
    )
    cells = forms.CharField(
        label=_("Or paste cells from a spreadsheet"),
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 4, "wrap": "off", "spellcheck": "false"}),
    )

    def clean(self) -> None:
        file, cells = self.cleaned_data.get("file"), self.cleaned_data.get("cells", "")
        if not self.errors and bool(file) == bool(cells.strip()):
            raise ValidationError(_("Either choose a file or paste cells."))
        if file and file.size > LARGEST_UPLOAD:
            message = _("The file is larger than %(limit)d MB. Split it, or use the command fracas import.")
            raise ValidationError({"file": message % {"limit": LARGEST_UPLOAD // MEGABYTE}})

    def sent(self) -> tuple[str, bytes]:
        if file := self.cleaned_data["file"]:
            return file.name, file.read()
        return gettext("pasted cells"), self.cleaned_data["cells"].encode("utf-8-sig", "replace")


class UndoForm(SystemForm):
    reason = prose(_("Reason"), required=True)


class ChoicesForm(SystemForm):
    """A field for each choice that was asked for, has been made, or is usual for this kind of sheet."""

    version = forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=2**31 - 1)

    def __init__(self, *args: Any, job: Import, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.job, self.preview, self.before = job, job.preview, Choices(**job.choices)
        self.initial["version"] = job.version
        self.kind = self.preview.get("kind")
        self.questions = {each["choice"]: each for each in self.preview.get("questions", ())}
        self.asked: dict[str, str] = {}  # each field that answers a question, with the question
        self.codes: dict[str, str] = {}  # the event code that each field is about
        self.words: dict[str, str] = {}  # likewise, the word for a severity
        self._add_sheet()
        self._add_events()
        self._add_severities()
        self._add_choices()
        self._add_columns()
        for name, question in self.questions.items():
            if name in self.fields:
                self.asked[name] = question["text"]
            if name == "clock" and "unit" in self.fields:
                self.asked.setdefault("unit", gettext("If they are separate tests, import one of them."))

    def _select(self, name: str, label: Any, answers: dict[str, Any], initial: object = None) -> None:
        empty = _UNANSWERED if name in self.questions else _AS_FOUND
        self.fields[name] = forms.ChoiceField(label=label, choices=[empty, *answers.items()], required=False)
        self.initial[name] = "yes" if initial is True else initial or ""

    def _add_sheet(self) -> None:
        sheets = self.preview.get("sheets") or self.questions.get("sheet", {}).get("answers", [])
        if len(sheets) > 1 or self.before.sheet:
            self._select("sheet", _("Sheet"), {name: name for name in sheets}, self.before.sheet)
        unfit = ("failures", "readings") if self.system.one_shot else ("trials",)
        kinds = {kind: label for kind, label in wording.KINDS.items() if kind not in unfit}
        self._select("kind", _("The rows are"), kinds, self.before.kind)
        if question := self.questions.get("time_column"):
            self._select(
                "time_column", _("Column of test times"), {each: each for each in question["answers"]}
            )

    def _asked_about(self, choice: str) -> dict[str, str]:
        """The question about each of the file's words."""
        questions = self.preview.get("questions", ())
        return {each["answers"][0]: each["text"] for each in questions if each["choice"] == choice}

    def _add_events(self) -> None:
        asked = self._asked_about("events")
        meanings = wording.OUTCOMES if self.kind == "trials" else wording.EVENTS
        codes = [*dict.fromkeys([*self.before.events, *asked, *["*"] * (len(asked) > 2)])]
        for number, code in enumerate(codes):
            label = _("Every other code means") if code == "*" else _("“%(code)s” means") % {"code": code}
            name = f"event_{number}"
            self.codes[name] = code
            if code in asked or (code == "*" and asked):
                self.questions[name] = {"text": asked.get(code, "")}
            self._select(name, label, meanings, self.before.events.get(code))

    def _add_severities(self) -> None:
        asked = self._asked_about("severities")
        for number, word in enumerate(dict.fromkeys([*self.before.severities, *asked])):
            name, label = f"severity_{number}", _("Severity “%(word)s” means") % {"word": word}
            self.words[name] = word
            if word in asked:
                self.questions[name] = {"text": asked[word]}
            self._select(name, label, wording.SEVERITIES, self.before.severities.get(word))

    def _add_choices(self) -> None:
        offered = {*_ALWAYS, *self.questions, *self.job.choices}
        offered |= {*_OF_A_LOG} if self.kind in ("failures", "readings") else set()
        offered |= {"unit"} if "clock" in self.questions else set()
        for name, (label, answers) in wording.CHOICES.items():
            if name in offered:
                self._select(name, label, answers, getattr(self.before, name))
        typed = {
            "serial": forms.CharField(label=_("Unit, if a row has none"), max_length=60),
            "unit": forms.CharField(label=_("Only this unit's rows"), max_length=200),
            "end": fields.TypedNumber(label=_("End of the test"), validators=[fields.positive]),
            "effectiveness": fields.TypedNumber(
                label=_("Fix effectiveness (FEF)"), validators=[fields.share]
            ),
            "entered": forms.DateField(
                label=_("They entered the test on"), widget=forms.DateInput({"type": "date"}, "%Y-%m-%d")
            ),
        }
        for name in (name for name in typed if name in offered):
            self.fields[name], self.initial[name] = typed[name], getattr(self.before, name)
            self.fields[name].required = False
        if question := self.questions.get("entered"):
            self.initial["entered"] = question["answers"][0]
            self.fields["entered"].help_text = _("The latest day that fits the log is filled in.")

    def _add_columns(self) -> None:
        offered = [
            ("", _("Not imported")),
            *((name, wording.FIELDS[name]) for name in FIELDS.get(self.kind, ())),
        ]
        for column in self.preview.get("columns", ()) if self.kind else ():
            name, label = f"column_{column['letter']}", column["name"] or column["letter"]
            self.fields[name] = forms.ChoiceField(label=label, choices=offered, required=False)
            self.initial[name] = column["field"] or self.before.columns.get(f"[{column['letter']}]", "")

    def open_questions(self) -> list[tuple[str, forms.BoundField]]:
        return [(question, self[name]) for name, question in self.asked.items()]

    def columns(self) -> list[tuple[dict[str, Any], forms.BoundField]]:
        found = self.preview.get("columns", ()) if self.kind else ()
        return [(column, self[f"column_{column['letter']}"]) for column in found]

    def settings(self) -> list[forms.BoundField]:
        rest = (each for each in self.visible_fields() if each.name not in self.asked)
        return [each for each in rest if not each.name.startswith("column_")]

    def has_settings(self) -> bool:
        return any(each.value() or each.errors for each in self.settings())

    def choices(self) -> Choices:
        typed = {name: None if value == "" else value for name, value in self.cleaned_data.items()}
        made: dict[str, Any] = {name: value for name, value in typed.items() if hasattr(self.before, name)}
        made |= {name: bool(made[name]) for name in _FLAGS if name in made}
        made["events"] = {code: typed[name] for name, code in self.codes.items() if typed[name]}
        made["severities"] = {word: typed[name] for name, word in self.words.items() if typed[name]}
        made["entered"] = day.isoformat() if (day := typed.get("entered")) else None
        changed = {
            f"[{column['letter']}]": self.cleaned_data[field.name]
            for column, field in self.columns()
            if field.name in self.changed_data
        }
        # A field that moves to another column leaves the one that had it.
        kept = {
            name: field
            for name, field in self.before.columns.items()
            if field not in changed.values() or not field
        }
        choices = replace(self.before, **made, columns=kept | changed)
        timed = [f"[{each['letter']}]" for each, field in self.columns() if field.initial == "time"]
        if "time" in changed.values() or any(name in changed for name in timed):
            choices = replace(choices, time_column=None)
        if choices.sheet != self.before.sheet:  # the other answers were about another table
            return Choices(sheet=choices.sheet)
        if (choices.kind or self.kind) != self.kind:
            return replace(choices, columns={}, events={})
        return choices
