"""Plan against actual: the chart that a review looks at first."""

import math
from collections.abc import Callable
from datetime import UTC, datetime, time
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import ArrayLike

from fracas import figures
from fracas.choices import PhaseKind
from fracas.models import Requirement, System
from growth.findings import DAY
from planning.methods.schedule import DAYS_A_MONTH
from planning.models import Judgement, Plan

from . import parts
from .parts import Line, Spec

CURVE_POINTS = 80
Scale = Callable[[ArrayLike], list[float]]


def plan_against_actual(
    requirement: Requirement,
    plan: Plan | None,
    judgement: Judgement | None = None,
    findings: dict[str, Any] | None = None,
    *,
    by_date: bool = False,
) -> Spec:
    """With no judgement, the plan alone. By date needs a plan on the calendar and dated records."""
    system, target = requirement.system, requirement.target_mtbf
    spans = findings["phases"] if findings and not by_date else planned_spans(plan)
    now = judgement.assessment.test_time if judgement else 0.0
    end = max(now, spans[-1]["end"] if spans else 0) or 1.0
    planned_x: Scale = _as_is
    leaving_x = actual_x = planned_x
    if by_date and plan and findings:
        planned_x, leaving_x = planned_dates(plan), planned_dates(plan, latest=True)
        actual_x = _actual_dates(findings["calendar"])

    track = (judgement.assessment.details or {}).get("track", []) if judgement else []
    xs = actual_x([point["time"] for point in track])
    track = [point | {"x": x} for point, x in zip(track, xs, strict=True)]
    periods = [
        [point for point in track if point["period"] == n]
        for n in sorted({point["period"] for point in track})
    ]
    left, right = (
        planned_x([0, end])[0],
        max(planned_x([spans[-1]["end"] if by_date else end]) + actual_x([now])),
    )
    left = min(left, *actual_x([0]))
    series = [
        *(_plan_lines(plan, spans, planned_x, leaving_x) if plan else []),
        Line(_("Target"), parts.GREEN, parts.DOTTED, [[(left, target), (right, target)]]),
        Line(
            _("Estimate"),
            parts.ORANGE,
            parts.SOLID,
            [[(each["x"], each["mtbf"]) for each in run] for run in periods],
        ),
    ]
    points = _present(judgement, actual_x([now])[0], requirement) if judgement else []
    levels = [target, *(point["y"] for point in points), *([plan.growth.goal_mtbf] if plan else [])]
    # Early estimates and upper bounds can be huge. They are cut off, so that the plan stays readable.
    highest = 1.25 * max(*levels, min(2 * max(levels), max((each["mtbf"] for each in track), default=0)))

    band = [
        {
            "x": each["x"],
            "y": each["lower"],
            "upper": min(each["upper"] or math.inf, math.inf if system.one_shot else 2 * highest),
            "period": each["period"],
        }
        for each in track
    ]
    # A period with one estimate makes no line.
    alone = [{"x": run[0]["x"], "y": run[0]["mtbf"], "name": _("Estimate")} for run in periods if not run[1:]]
    layers = [
        *_phases(spans, planned_x, leaving_x, right - left),
        parts.marks(
            band,
            "area",
            {"y2": {"field": "upper"}, "detail": {"field": "period"}},
            color=parts.ORANGE,
            opacity=0.13,
            clip=True,
        ),
        *parts.lines(series),
        parts.marks(alone, "circle", color=parts.ORANGE, size=40, opacity=1, clip=True),
        *(_drop(plan, spans, leaving_x) if plan else []),
    ]
    ahead = (right - actual_x([now])[0]) / (right - left)
    cramped = f"{ahead} * width < 175 && {ahead} < 0.5"  # then the labels go on the wider side
    for point in points:
        layers.append(
            parts.marks(
                [point],
                "point",
                shape=point["shape"],
                color=point["colour"],
                filled=True,
                size=110,
                opacity=1,
            )
        )
        side = {
            "align": {"expr": f"{cramped} ? 'right' : 'left'"},
            "dx": {"expr": f"{cramped} ? -9 : 9"},
            "dy": point["dy"] if system.one_shot or point["y"] > 0.07 * highest else -11,  # clear of the axis
            "fontWeight": "bold",
        }
        for layer in parts.labels([point], point["colour"], **side):
            # On a phone the name alone fits; the figure stands under the chart.
            layer["encoding"]["text"] = {"value": {"expr": "width < 400 ? datum.name : datum.text"}}
            layers.append(layer)
    description = _("Planned and estimated %(measure)s over the test, with the target of %(target)s.")
    said = {"measure": system.measure, "target": requirement.target}
    x_axis = parts.DATES if by_date else time_axis(system, end)
    return level_chart(system, layers, x_axis, description % said, highest, 340)


def level_chart(
    system: System,
    layers: list[Spec],
    x: Spec,
    description: str,
    highest: float | None = None,
    height: int = 320,
) -> Spec:
    """A chart of layers whose `y` and `upper` are MTBFs. For a one-shot system it shows reliabilities."""
    if not system.one_shot:
        y = parts.axis(_("MTBF (%(unit)s)") % {"unit": system.symbol}, highest)
        return parts.chart(layers, x, y, description, height)
    lowest = 1.0
    for layer in layers:
        rows = layer["data"]["values"] = [
            row | {name: system.measured(row[name]) for name in ("y", "upper") if name in row}
            for row in layer["data"]["values"]
        ]
        lowest = min([lowest, *(row["y"] for row in rows if "y" in row and "upper" not in row)])
    scale = {"domain": [max(0.0, lowest - 0.35 * (1 - lowest)), 1], "nice": False}
    return parts.chart(layers, x, {**parts.axis(_("Reliability")), "scale": scale}, description, height)


def time_axis(system: System, end: float | None = None) -> Spec:
    if system.one_shot:
        return parts.axis(_("Trials"), end, tickMinStep=1)
    return parts.axis(_("Cumulative test time (%(unit)s)") % {"unit": system.symbol}, end)


def planned_spans(plan: Plan | None) -> list[dict[str, Any]]:
    rows = plan.rows if plan else []
    ends = np.cumsum([row.length for row in rows]).tolist()
    return [
        {"name": row.name, "kind": row.kind, "cap": row.cap, "start": end - row.length, "end": end}
        for row, end in zip(rows, ends, strict=True)
    ]


def planned_dates(plan: Plan, *, latest: bool = False) -> Scale:
    """Test times as planned dates, in milliseconds since 1970."""
    schedule = plan.schedule
    assert schedule
    return lambda times: months_as_dates(plan, schedule.month_of(times, latest=latest))


def months_as_dates(plan: Plan, months: ArrayLike) -> list[float]:
    assert plan.starts_on
    start = datetime.combine(plan.starts_on, time(), UTC).timestamp()
    return [1000 * (start + month * DAYS_A_MONTH * DAY) for month in _as_is(months)]


def _actual_dates(calendar: list[list[float]]) -> Scale:
    moments, test_times = np.array(calendar).T
    # Just short of each time, so that one which lasted through a pause is dated when it was reached.
    return lambda times: _as_is(1000 * np.interp(np.asarray(times) * (1 - 1e-9), test_times, moments))


def _as_is(values: ArrayLike) -> list[float]:
    return [float(value) for value in np.ravel(values)]


def planned_levels(plan: Plan, spans: list[dict[str, Any]]) -> list[float | None]:
    """Each phase's planned MTBF in its own conditions; None where it follows the curve."""
    kinds = [span["kind"] for span in spans]
    steps = map(plan.growth_among(kinds).step, range(len(kinds)))
    return [
        step and step * (1 - plan.degradation * (kind in (PhaseKind.TRAINING, PhaseKind.OPERATIONAL)))
        for step, kind in zip(steps, kinds, strict=True)
    ]


def _plan_lines(plan: Plan, spans: list[dict[str, Any]], x: Scale, leaving_x: Scale) -> list[Line]:
    growth, steps = plan.growth_among([span["kind"] for span in spans]), []
    for number, (span, level) in enumerate(zip(spans, planned_levels(plan, spans), strict=True)):
        times = np.linspace(span["start"], span["end"], 2 if level else CURVE_POINTS)
        xs = leaving_x(times[:1]) + x(times[1:])
        if (
            level
            and span["kind"] != PhaseKind.DEVELOPMENTAL
            and number
            and spans[number - 1]["kind"] == PhaseKind.DEVELOPMENTAL
        ):
            steps.append(
                (xs[0], growth.step(number) or level)
            )  # up to the goal with the last CAP, and down from there
        steps += zip(xs, [level, level] if level else _as_is(growth.mtbf(times)), strict=True)
    if spans and spans[-1]["cap"]:
        steps.append((steps[-1][0], growth.step(len(spans)) or growth.levels[-1]))
    times = growth.ends[-1] * np.linspace(0, 1, CURVE_POINTS) ** 2  # closer where it bends
    return [
        Line(_("Planned steps"), parts.BLUE, parts.SOLID, [steps]),
        Line(
            _("Idealized curve"),
            parts.GREY,
            parts.DASHED,
            [list(zip(x(times), _as_is(growth.mtbf(times)), strict=True))],
        ),
    ]


def _phases(spans: list[dict[str, Any]], x: Scale, leaving_x: Scale, width: float) -> list[Spec]:
    rows = [
        {**span, "x": leaving_x([span["start"]])[0], "to": x([span["end"]])[0], "text": span["name"]}
        for span in spans
    ]
    for row in rows:
        row["share"] = (row["to"] - row["x"]) / width
    caps = [{"x": row["to"], "text": _("CAP")} for row in rows if row["cap"]]
    return [
        parts.marks(rows[1::2], "rect", {"x2": {"field": "to"}}, color="#8fa3bd", opacity=0.12),
        parts.marks(
            rows,
            "text",
            y=-8,
            dx=2,
            align="left",
            color=parts.GREY,
            fontSize=12,
            limit={"expr": "max(1, datum.share * width - 3)"},
        ),
        parts.marks(caps, "rule", color=parts.GREY, strokeDash=parts.DOTTED),
        parts.marks(caps, "text", y="height", dy=-8, dx=-3, align="right", color=parts.GREY, fontSize=11),
    ]


def _drop(plan: Plan, spans: list[dict[str, Any]], x: Scale) -> list[Spec]:
    rows = [
        {"x": x([span["start"]])[0], "y": level, "text": f"−{figures.percent(plan.degradation)}"}
        for span, level in zip(spans, planned_levels(plan, spans), strict=True)
        if span["kind"] == PhaseKind.OPERATIONAL and plan.degradation
    ]
    return parts.labels(rows, parts.BLUE, align="left", dx=2, dy=-9)


def _present(judgement: Judgement, x: float, requirement: Requirement) -> list[Spec]:
    """The demonstrated and the projected level, each labelled on the side away from the other."""
    shown = judgement.assessment.demonstrated_mtbf
    projected = (judgement.assessment.estimates["projection"] or {}).get("projected_mtbf")
    up = -11 if (projected or 0) >= (shown or 0) else 12
    found = [
        (shown, _("Demonstrated"), "circle", parts.ORANGE, 12 if up < 0 or not projected else -11),
        (projected, _("Projected"), "diamond", parts.PURPLE, up),
    ]
    return [
        {
            "x": x,
            "y": y,
            "name": name,
            "text": f"{name} {requirement.system.level(y, requirement.target_mtbf)}",
            "shape": shape,
            "colour": colour,
            "dy": dy,
        }
        for y, name, shape, colour, dy in found
        if y
    ]
