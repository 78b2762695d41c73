"""A plan's tables and charts, for the workbench and the review report alike."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from planning.choices import RISK_ITEMS
from planning.methods.risk import Limits, risks
from planning.models import Judgement, Plan

from . import cautions
from .charts import growth as growth_charts
from .charts import plans as charts


def plan_picture(
    plan: Plan,
    judgement: Judgement | None,
    findings: dict[str, Any],
    limits: Mapping[str, Limits],
    today: date | None = None,
) -> dict[str, Any]:
    """Everything that is drawn or tabulated of a plan, saved or not."""
    requirement, growth, schedule = plan.requirement, plan.growth, plan.schedule
    details = (judgement.assessment.details or {}) if judgement else {}
    rated = risks(growth, plan.curve["target_mtbf"], plan.operating_characteristic, limits)
    rows, spans = [], growth_charts.planned_spans(plan)
    levels = growth_charts.planned_levels(plan, spans)
    for number, (row, phase, span) in enumerate(zip(plan.rows, plan.method_phases(), spans, strict=True)):
        dates = schedule and (
            plan.date_after(schedule.starts[number]),
            plan.date_after(schedule.ends[number]),
        )
        rows.append(
            {
                "phase": row,
                "lag": phase.lag,
                "end": span["end"],
                "level": levels[number],
                "dates": dates,
            }
        )
    return {
        "plan": plan,
        "growth": growth,
        "rows": rows,
        "expected_failures": float(growth.expected_failures(growth.ends[-1])),
        "cautions": cautions.plan_cautions(plan, requirement) + cautions.assumption_cautions(plan),
        "risks": [(RISK_ITEMS[risk.item], risk) for risk in rated],
        "chart": growth_charts.plan_against_actual(requirement, plan),
        "mode_charts": charts.b_modes(plan, details.get("discovery", [])) if plan.has_modes else {},
        "stages_chart": charts.stages(
            plan, details.get("track", []) if requirement.cumulative else [], findings.get("phases", [])
        ),
        "oc_chart": charts.operating_characteristic(plan),
        "schedule_chart": charts.schedule(plan, findings.get("calendar", [])),
        "slip": cautions.slip_days(plan, findings, judgement.assessment.test_time, today)
        if judgement
        else None,
    }
