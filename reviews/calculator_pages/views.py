"""The list of calculators, and each one's page."""

import json
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from ..calculators import CALCULATORS
from ..charts.calculators import draw
from .form import CalculatorForm
from .results import shown
from .words import TOPICS


@require_safe
def calculators(request: HttpRequest) -> HttpResponse:
    topics = []
    for topic, title in TOPICS.items():
        members = [each for each in CALCULATORS.values() if each.topic == topic]
        topics.append((topic, _(title), [(each.name, _(each.title), _(each.summary)) for each in members]))
    context = {"title": _("Calculators"), "topics": topics}
    return render(request, "reviews/calculators/list.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def calculator(request: HttpRequest, name: str) -> HttpResponse:
    if name not in CALCULATORS:
        raise Http404
    declared = CALCULATORS[name]
    example = CalculatorForm.filled(declared, declared.example)
    form = CalculatorForm(declared, request.POST) if request.method == "POST" else example
    context: dict[str, Any] = {
        "title": _(declared.title),
        "summary": _(declared.summary),
        "source": _(declared.source),
        "topic": _(TOPICS[declared.topic]),
        "calculator": declared,
        "form": form,
        "is_example": form is example,
    }
    if form.is_valid():
        valid = declared.schema.model_validate(form.inputs)
        plots = declared.plots(valid, form.result) if declared.plots else []
        context |= {
            "shown": shown(declared, valid.model_dump(by_alias=True), form.result),
            "charts": [chart for chart in map(draw, plots) if chart["layer"]],
            "as_request": json.dumps({"method": name, "inputs": form.inputs}, ensure_ascii=False),
        }
    return render(request, "reviews/calculators/calculator.html", context)
