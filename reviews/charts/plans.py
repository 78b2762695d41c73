"""The planning workbench's other charts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from fracas import figures
from fracas.choices import PhaseKind
from fracas.models import Requirement
from growth.timeline import DECIMALS
from planning import curves as plan_curves
from planning.choices import PlanModel
from planning.methods.plans import GrowthPlan
from planning.models import Plan

from ..calculators.declaration import Plot, Series
from . import parts
from .calculators import draw
from .growth import CURVE_POINTS, level_chart, months_as_dates, time_axis
from .parts import Line, Spec

HEIGHT = 220


def overlay(requirement: Requirement, curves: Mapping[str, GrowthPlan]) -> Spec:
    """Up to five idealized curves on one pair of axes."""
    series, target = [], requirement.target_mtbf
    for (name, growth), (colour, dash) in zip(curves.items(), parts.STYLES, strict=False):
        times = _times(growth)
        series.append(Line(name, colour, dash, [_points(times, growth.mtbf(times))]))
    end = max(growth.ends[-1] for growth in curves.values())
    series.append(Line(_("Target"), parts.GREEN, parts.DOTTED, [[(0, target), (end, target)]]))
    system = requirement.system
    return level_chart(system, parts.lines(series), time_axis(system, end), _("Idealized curves compared."))


def stages(plan: Plan, track: list[dict[str, Any]], spans: list[dict[str, Any]]) -> Spec | None:
    """A Duane plan's lines on log-log axes, each on its own clock, with the actual cumulative MTBF."""
    if plan.model != PlanModel.DUANE:
        return None
    series, symbol = [], plan.system.symbol
    run = [span for span in spans if span["kind"] == PhaseKind.DEVELOPMENTAL]
    for number, (row, stage) in enumerate(zip(plan.rows, plan_curves.duane(plan).stages, strict=True)):
        series.append(
            Series(row.name, [stage.start_time, stage.test_time], [stage.start_mtbf, stage.goal_mtbf])
        )
        start, end = (run[number]["start"], run[number]["end"]) if number < len(run) else (0, 0)
        actual = [point for point in track if start < round(point["time"], DECIMALS) <= end]
        name = _("%(stage)s, actual") % {"stage": row.name}
        series.append(
            Series(
                name, [each["time"] - start for each in actual], [each["mtbf"] for each in actual], "points"
            )
        )
    x, y = _("Test time in the stage (%(unit)s)"), _("Cumulative MTBF (%(unit)s)")
    return draw(
        Plot(_("Stages on log-log axes"), x % {"unit": symbol}, y % {"unit": symbol}, series, log_log=True)
    )


def b_modes(plan: Plan, found: list[dict[str, Any]]) -> dict[str, Spec]:
    """Three views of how fast B-modes surface, each with the actual values where there are any."""
    growth: Any = plan.growth
    times, per = _times(growth), 100 if plan.system.one_shot else 1000
    middles = [(each["start"] + each["end"]) / 2 for each in found]
    rates = np.array([each["rate"] for each in found])
    views: dict[str, tuple[Any, Any, Spec]] = {
        _("B-modes found"): (
            growth.b_modes(times),
            [(0.0, 0.0)] * bool(found) + [(each["end"], each["modes"]) for each in found],
            {},
        ),
        _("New B-modes per %(amount)s") % {"amount": plan.system.amount(per)}: (
            per * growth.new_mode_rate(times),
            _points(middles, per * rates),
            {},
        ),
        _("Share of the B-mode rate surfaced"): (
            growth.fraction_surfaced(times),
            _points(middles, np.maximum(0, 1 - rates / growth.lambda_b)),
            {"format": "%"},
        ),
    }
    return {
        title: parts.chart(
            parts.lines(
                [
                    Line(_("Planned"), parts.BLUE, parts.DASHED, [_points(times, planned)]),
                    Line(_("Actual"), parts.ORANGE, parts.SOLID, [actual], dots=True),
                ]
            ),
            time_axis(plan.system),
            parts.axis("", **options),
            title,
            HEIGHT,
        )
        for title, (planned, actual, options) in views.items()
    }


def operating_characteristic(plan: Plan) -> Spec | None:
    test, system = plan.operating_characteristic, plan.system
    if test is None:
        return None
    goal = plan.growth.goal_mtbf
    mtbfs = np.linspace(0.5 * (plan.curve["target_mtbf"] + system.one_shot), 1.5 * goal, CURVE_POINTS)
    levels = [system.measured(mtbf) for mtbf in mtbfs.tolist()]
    lost = _("With %(share)s degradation") % {"share": figures.percent(plan.degradation)}
    series = [
        Line(lost, parts.BLUE, parts.SOLID, [_points(levels, test.passing(mtbfs))]),
        Line(
            _("With none"), parts.GREY, parts.DASHED, [_points(levels, test.passing(mtbfs, degraded=False))]
        ),
    ]
    chance = float(test.passing(goal))
    at_goal = [
        {
            "x": system.measured(goal),
            "y": chance,
            "text": _("Goal: %(chance)s") % {"chance": figures.chance(chance)},
        }
    ]
    layers = [
        *parts.lines(series),
        parts.marks(at_goal, "circle", color=parts.BLUE, size=90, opacity=1),
        *parts.labels(at_goal, parts.BLUE, align="left", dx=8, dy=10),
    ]
    title = (
        _("True reliability in development") if system.one_shot else _("True MTBF in development (%(unit)s)")
    )
    x = {**parts.axis(title % {"unit": system.symbol}), "scale": {"zero": False}}
    y = parts.axis(_("Chance of passing"), 1, format="%")
    return parts.chart(layers, x, y, _("The chance of passing the operational test."), HEIGHT)


def schedule(plan: Plan, calendar: list[list[float]]) -> Spec | None:
    if plan.schedule is None:
        return None
    months, test_times = plan.schedule.corners
    series = [
        Line(_("Planned"), parts.BLUE, parts.DASHED, [_points(months_as_dates(plan, months), test_times)]),
        Line(_("Actual"), parts.ORANGE, parts.SOLID, [[(1000 * moment, time) for moment, time in calendar]]),
    ]
    timed = _("Test time (%(unit)s)") % {"unit": plan.system.symbol}
    y = parts.axis(_("Trials") if plan.system.one_shot else timed)
    return parts.chart(parts.lines(series), parts.DATES, y, _("Cumulative test time by date."), HEIGHT)


def demonstration(lengths: Mapping[int, float], most_units: int, symbol: str) -> Spec:
    units = np.arange(1, most_units + 1)
    series = [
        Line(
            _("%(count)d allowed") % {"count": allowed},
            colour,
            dash,
            [_points(units, length / units)],
            dots=True,
        )
        for (allowed, length), (colour, dash) in zip(lengths.items(), parts.STYLES, strict=False)
    ]
    x = {"title": _("Units"), "scale": {"domain": [1, most_units]}, "axis": {"values": units.tolist()}}
    y = parts.axis(_("Time per unit (%(unit)s)") % {"unit": symbol})
    return parts.chart(
        parts.lines(series), x, y, _("Demonstration time per unit, by units and failures allowed.")
    )


def _times(growth: GrowthPlan) -> Any:
    return growth.ends[-1] * np.linspace(0, 1, CURVE_POINTS) ** 2


def _points(xs: Any, ys: Any) -> list[tuple[float, float]]:
    return [(float(x), float(y)) for x, y in zip(xs, ys, strict=True)]
