"""The failure review board's page, and a corrective action checked against the data."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext as _

from fracas.access import SystemRequest
from fracas.choices import ActionState, Score
from fracas.contradictions import contradictions
from fracas.models import COUNTED, CorrectiveAction, Mode
from fracas.views.actions import open_steps
from fracas.views.records import record_context

from ..charts.pareto import pareto
from .dashboard import judged
from .live import live_view

LISTED = 6
RANKED = 15


@live_view
def board(request: SystemRequest, live: dict[str, Any]) -> HttpResponse:
    system, context = request.system, judged(request, live)
    failures, actions = (
        system.failure_set.order_by("number"),
        system.correctiveaction_set.filter(voided=False),
    )
    modes = system.mode_set.filter(voided=False)
    queues = {
        "to_score": failures.filter(voided=False, score=Score.UNSCORED),
        "no_mode": failures.filter(COUNTED, mode=None, score=Score.RELEVANT),
        "no_cause": modes.filter(Mode.unanalysed()),
        "to_approve": actions.filter(state=ActionState.PROPOSED),
        "overdue": actions.filter(CorrectiveAction.overdue_on(timezone.localdate())).order_by("due_on"),
        "recurred": actions.filter(state=ActionState.REOPENED),
        "to_close": actions.filter(state=ActionState.VERIFIED),
    }
    context |= {name: {"count": rows.count(), "first": rows[:LISTED]} for name, rows in queues.items()}
    context["contradictions"] = contradictions(system)

    findings, named = context["findings"], system.mode_set.in_bulk()
    if findings.get("relevant"):
        subsystems = system.subsystem_set.select_related("parent").in_bulk()
        by_mode = [(str(named.get(pk, _("No mode"))), count) for pk, count in findings["by_mode"]]
        by_subsystem = [
            (str(subsystems.get(pk, _("Not given"))), count) for pk, count in findings["by_subsystem"]
        ]
        context["by_mode"] = pareto(by_mode, findings["relevant"], _("Failures by mode."))
        context["by_subsystem"] = pareto(by_subsystem, findings["relevant"], _("Failures by subsystem."))
    gains = (context.get("details") or {}).get("gains", [])
    context["gains"] = [{**gain, "mode": named[gain["mode"]]} for gain in gains[:RANKED]]
    return render(request, "reviews/board.html", context)


@live_view
def action(request: SystemRequest, live: dict[str, Any], number: int) -> HttpResponse:
    found = get_object_or_404(request.system.correctiveaction_set, number=number)
    context = {
        **record_context(request, found),
        "live": live,
        "action": found,
        "steps": open_steps(request.member, found),
        "installations": found.installation_set.select_related("unit"),
        "recurrences": found.recurrences().select_related("unit", "mode")[:50],
        "check": live["standing"].findings.get("fix_checks", {}).get(str(found.pk)),
        "contradiction": contradictions(request.system).get(found.mode),
    }
    return render(request, "reviews/action.html", context)
