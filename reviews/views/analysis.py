"""A system's record under every model that suits it, side by side."""

from dataclasses import dataclass, field
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fracas import fields, figures
from fracas.access import SystemRequest, system_view
from fracas.forms.base import Checked
from fracas.models import System, snapshot
from growth.methods import MethodError
from growth.methods.demonstrated import tally
from growth.methods.periods import Period, Programme
from growth.record import ClockedRecord
from planning.forms import number
from planning.views import chosen_requirement
from planning.wording import translated

from ..calculator_pages.views import outcome
from ..calculators import CALCULATORS
from ..comparison import Model, suited, whole_development

# The results that a calculator may give for each column, the first found being shown.
LEVEL = ("demonstrated_mtbf", "demonstrated_reliability", "last", "reliability")
LOWER, UPPER = ((f"mtbf_{side}", f"reliability_{side}", f"last_{side}") for side in ("lower", "upper"))
PROJECTED = tuple(f"{kind}projected_{name}" for kind in ("", "nominal_") for name in ("mtbf", "reliability"))
VERDICTS = {"binomial": ("binomial_reliability",), "crow_amsaa": ("crow_amsaa", "crow_amsaa_grouped")}


class AnalysisForm(Checked, forms.Form):
    stretch = forms.ChoiceField(label=gettext_lazy("Stretch of the test"), required=False)
    break_time = number(gettext_lazy("Change of slope at"), fields.positive)
    gap_start = number(gettext_lazy("Unreliable records from"), fields.not_negative)
    gap_end = number(gettext_lazy("Unreliable records until"), fields.positive)

    def gap(self) -> list[float] | None:
        edges = [self.cleaned_data.get(name) for name in ("gap_start", "gap_end")]
        if edges.count(None) == 1:
            self.add_error("gap_end" if edges[1] is None else "gap_start", _("A gap needs both of its ends."))
        return None if None in edges else [float(edge or 0) for edge in edges]


@dataclass
class Row:
    model: Model
    title: str
    of_verdict: bool
    result: dict[str, Any] = field(default_factory=dict)
    problem: str = ""
    cells: dict[str, str] = field(default_factory=dict)


@system_view()
def analysis(request: SystemRequest) -> HttpResponse:
    requirement, system = chosen_requirement(request), request.system
    with snapshot():
        record = ClockedRecord(system.pk)
        programme = record.programme(requirement)
        stretches = _stretches(record, programme)
        form = AnalysisForm(request.GET)
        form.fields["stretch"].choices = [(key, name) for key, (name, _period) in stretches.items()]  # type: ignore[attr-defined]
        if system.one_shot or programme.failures.earliest is not None:
            del form.fields["break_time"], form.fields["gap_start"], form.fields["gap_end"]
        form.is_valid()
        chosen = form.cleaned_data.get("stretch", "")
        period = stretches[chosen][1]
        models = suited(record, requirement, period, form.gap(), form.cleaned_data.get("break_time"))
    counted = tally(period)
    method = counted.method if counted.has_curve else "binomial" if system.one_shot else "constant_rate"
    judging = () if chosen else VERDICTS.get(method, (method,))
    rows = [_row(model, system, model.key in judging) for model in models]
    for row in rows:
        # Exact times among counted failures are grouped for the calculator, but not for the verdict.
        if row.of_verdict and counted.grouped and "level" in row.cells:
            row.of_verdict = row.cells["level"] == system.level(counted.mtbf().item())
    fitted = [row for row in rows if row.result]
    asked = request.GET.get("model")
    plotted = sorted(
        fitted, key=lambda row: (row.model.key != asked, not CALCULATORS[row.model.calculator].plots)
    )
    context: dict[str, Any] = {
        "requirement": requirement,
        "verdicts": [(each, None) for each in system.requirements()],
        "analysis_form": form,
        "rows": rows,
        "period": period,
        "whole": chosen == "all",
        "observations": system.observation_set.filter(voided=False),
    }
    if plotted:
        row = plotted[0]
        declared = CALCULATORS[row.model.calculator]
        context |= {"chosen": row, "calculator": declared, **outcome(declared, row.model.inputs, row.result)}
    return render(request, "reviews/analysis.html", context)


def _stretches(record: ClockedRecord, programme: Programme) -> dict[str, tuple[str, Period]]:
    current, periods = programme.current_period(), programme.periods()
    found = {"": (_("The current period"), current)}
    for period in periods:
        if period.phases != current.phases:
            names = ", ".join(record.phases[number].name for number in period.phases)
            found[str(period.phases.start)] = (names, period)
    if len(periods) > 1 and not periods[1].operational:
        found["all"] = (_("All development, across the CAPs"), whole_development(programme))
    return found


def _row(model: Model, system: System, of_verdict: bool) -> Row:
    declared = CALCULATORS[model.calculator]
    row = Row(model, _(declared.title), of_verdict)
    try:
        row.result = result = declared(model.inputs)
    except MethodError as error:
        row.problem = translated(error)
        return row
    for column, names in {"level": LEVEL, "lower": LOWER, "upper": UPPER, "projected": PROJECTED}.items():
        name = next((each for each in names if isinstance(result.get(each), int | float)), None)
        if name:
            value = result[name]
            row.cells[column] = system.level(value) if "mtbf" in name else figures.reliability(min(value, 1))
    return row
