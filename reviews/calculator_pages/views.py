"""The list of calculators, and each one's page."""

import json
from collections.abc import Mapping
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from growth.methods import MethodError
from planning.wording import translated

from ..calculators import CALCULATORS
from ..calculators.declaration import Calculator, Result
from ..charts.calculators import draw
from .form import CalculatorForm
from .results import Shown
from .terms import terms_in
from .words import PURPOSES, TOPICS


@require_safe
def calculators(request: HttpRequest) -> HttpResponse:
    topics = [
        (
            topic,
            _(title),
            _(PURPOSES[topic]),
            [
                (each.name, _(each.title), _(each.summary))
                for each in CALCULATORS.values()
                if each.topic == topic
            ],
        )
        for topic, title in TOPICS.items()
    ]
    context = {"title": _("Calculators"), "topics": topics}
    return render(request, "reviews/calculators/list.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def calculator(request: HttpRequest, name: str) -> HttpResponse:
    if name not in CALCULATORS:
        raise Http404
    declared = CALCULATORS[name]
    is_example = request.method != "POST"
    form = (
        CalculatorForm.filled(declared, declared.example)
        if is_example
        else CalculatorForm(declared, request.POST)
    )
    context: dict[str, Any] = {
        "title": _(declared.title),
        "summary": _(declared.summary),
        "usage": declared.usage and _(declared.usage),
        "source": _(declared.source),
        "topic": _(TOPICS[declared.topic]),
        "calculator": declared,
        "form": form,
        "is_example": is_example,
    }
    if form.is_valid():
        context |= outcome(declared, form.inputs, form.result)
    return render(request, "reviews/calculators/calculator.html", context, status=422 if form.errors else 200)


def outcome(declared: Calculator[Any], inputs: Mapping[str, Any], result: Result) -> dict[str, Any]:
    valid = declared.schema.model_validate(inputs)
    try:
        plots, no_plot = declared.plots(valid, result) if declared.plots else [], ""
    except MethodError as error:  # a plot may ask more of the method than the inputs did
        plots, no_plot = [], translated(error)
    return {
        "shown": Shown(declared, valid.model_dump(by_alias=True), result),
        "charts": [chart for chart in map(draw, plots) if chart["layer"]],
        "terms": terms_in(declared),
        "no_plot": no_plot,
        "as_request": json.dumps({"method": declared.name, "inputs": inputs}, ensure_ascii=False),
    }
