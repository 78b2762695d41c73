"""The portfolio, a system's dashboard, and the estimates behind it."""

from typing import Any

from django.contrib.auth.models import User
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from fracas.access import SystemRequest, UserRequest, memberships
from fracas.choices import ActionState
from fracas.models import Delivery, snapshot
from growth.models import Standing
from planning.choices import Verdict
from planning.models import Alert, Judgement
from planning.views import chosen_requirement

from .. import cautions
from ..charts.growth import plan_against_actual
from .live import live_view, stamp


def portfolio(request: UserRequest) -> HttpResponse:
    with snapshot():
        rows = standings(request.user)
        live = {
            "pulse": reverse("portfolio_pulse"),
            "stamp": stamp([row["system"].pk for row in rows]),
            "current": True,
        }
    judgements = [judgement for row in rows for _requirement, judgement in row["verdicts"] if judgement]
    unlikely = list(filter(cautions.unlikely, judgements))
    return render(request, "reviews/portfolio.html", {"rows": rows, "live": live, "unlikely": unlikely})


def standings(user: User) -> list[dict[str, Any]]:
    """Each of a person's systems with its latest verdicts, worst first."""
    systems = [member.system for member in memberships(user).order_by("system__name")]
    due = set(Standing.due().filter(system__in=systems).values_list("system", flat=True))
    rows: list[dict[str, Any]] = [
        {
            "system": system,
            "verdicts": [(each, Judgement.latest(each)) for each in system.requirements()],
            "alerts": Alert.standing(system).count(),
            "due": system.pk in due,
        }
        for system in systems
    ]
    return sorted(rows, key=lambda row: min(_rank(judgement) for _requirement, judgement in row["verdicts"]))


def _rank(judgement: Judgement | None) -> tuple[int, float]:
    """Worst verdict first, then the least chance."""
    if judgement is None:
        return Verdict.values.index(Verdict.NOT_STARTED), 1.0
    return Verdict.values.index(judgement.verdict), (judgement.forecast or {}).get("chance", 1.0)


def judged(request: SystemRequest, live: dict[str, Any]) -> dict[str, Any]:
    """The context of any page about one requirement's latest figures."""
    requirement = chosen_requirement(request)
    verdicts = {each: Judgement.latest(each) for each in request.system.requirements()}
    judgement = verdicts[requirement]
    context: dict[str, Any] = {
        "live": live,
        "requirement": requirement,
        "verdicts": list(verdicts.items()),
        "judgement": judgement,
    }
    context["findings"] = live["standing"].findings
    if judgement:
        assessment = judgement.assessment
        context |= {"assessment": assessment, "details": assessment.details, "result": judgement.figures}
        context |= {
            "period": assessment.estimates["current"],
            "shown": assessment.estimates["current"]["demonstrated"],
        }
        context |= {
            "projection": assessment.estimates["projection"],
            "fit_cautions": cautions.fit_cautions(assessment.estimates),
        }
        context["withheld"] = (
            _(withheld) if (withheld := (context["projection"] or {}).get("withheld")) else ""
        )
    return context


@live_view
def dashboard(request: SystemRequest, live: dict[str, Any]) -> HttpResponse:
    context = judged(request, live)
    requirement, judgement, findings = context["requirement"], context["judgement"], context["findings"]
    context["alerts"] = Alert.standing(request.system).select_related("requirement", "acknowledged_by")[:20]
    if request.member.can_manage:
        proposed = request.system.correctiveaction_set.filter(voided=False, state=ActionState.PROPOSED)
        context["to_approve"] = proposed.count()
    context["undelivered"] = Delivery.failing(request.system).count()
    context["decisions"] = request.system.decision_set.filter(requirement=requirement).select_related(
        "decided_by"
    )[:1]
    if judgement:
        plan = judgement.plan
        context["has_dates"] = bool(plan and plan.schedule and findings["calendar"])
        context["by_date"] = by_date = context["has_dates"] and request.GET.get("axis") == "date"
        context["chart"] = plan_against_actual(requirement, plan, judgement, findings, by_date=by_date)
        context["unlikely"] = cautions.unlikely(judgement)
        context["cautions"] = cautions.verdict_cautions(judgement, requirement)
        context["slip"] = cautions.slip_days(plan, findings, judgement.assessment.test_time)
    return render(request, "reviews/dashboard.html", context)


@live_view
def estimates(request: SystemRequest, live: dict[str, Any]) -> HttpResponse:
    return render(request, "reviews/estimates.html", judged(request, live))
