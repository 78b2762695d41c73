"""The planning workbench's other charts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from fracas import figures
from fracas.models import Requirement
from planning.methods import Pm2Plan
from planning.models import Plan

from . import parts
from .growth import CURVE_POINTS, months_as_dates, mtbf_axis
from .parts import Line, Spec

HEIGHT = 220


def overlay(requirement: Requirement, curves: Mapping[str, Pm2Plan]) -> Spec:
    """Up to five idealized curves on one pair of axes."""
    series, target = [], requirement.target_mtbf
    for (name, pm2), (colour, dash) in zip(curves.items(), parts.STYLES, strict=False):
        times = _times(pm2)
        series.append(Line(name, colour, dash, [_points(times, pm2.mtbf(times))]))
    end = max(pm2.ends[-1] for pm2 in curves.values())
    series.append(Line(_("Target"), parts.GREEN, parts.DOTTED, [[(0, target), (end, target)]]))
    symbol = requirement.system.symbol
    return parts.chart(
        parts.lines(series), _time_axis(symbol, end), mtbf_axis(symbol), _("Idealized curves compared.")
    )


def b_modes(plan: Plan, found: list[dict[str, Any]]) -> dict[str, Spec]:
    """Three views of how fast B-modes surface, each with the actual values where there are any."""
    pm2, symbol = plan.pm2, plan.system.symbol
    times = _times(pm2)
    middles = [(each["start"] + each["end"]) / 2 for each in found]
    rates = np.array([each["rate"] for each in found])
    views = {
        _("B-modes found"): (
            pm2.b_modes(times),
            [(0.0, 0.0)] * bool(found) + [(each["end"], each["modes"]) for each in found],
            {},
        ),
        _("New B-modes per 1,000 %(unit)s") % {"unit": symbol}: (
            1000 * pm2.new_mode_rate(times),
            _points(middles, 1000 * rates),
            {},
        ),
        _("Share of the B-mode rate surfaced"): (
            pm2.fraction_surfaced(times),
            _points(middles, np.maximum(0, 1 - rates / pm2.lambda_b)),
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
            _time_axis(symbol),
            parts.axis("", **options),
            title,
            HEIGHT,
        )
        for title, (planned, actual, options) in views.items()
    }


def operating_characteristic(plan: Plan) -> Spec | None:
    test, symbol = plan.operating_characteristic, plan.system.symbol
    if test is None:
        return None
    goal = plan.pm2.goal_mtbf
    mtbfs = np.linspace(0.5 * plan.curve["target_mtbf"], 1.5 * goal, CURVE_POINTS)
    lost = _("With %(share)s degradation") % {"share": figures.percent(plan.degradation)}
    series = [
        Line(lost, parts.BLUE, parts.SOLID, [_points(mtbfs, test.passing(mtbfs))]),
        Line(_("With none"), parts.GREY, parts.DASHED, [_points(mtbfs, test.passing(mtbfs, degraded=False))]),
    ]
    chance = float(test.passing(goal))
    at_goal = [{"x": goal, "y": chance, "text": _("Goal: %(chance)s") % {"chance": figures.chance(chance)}}]
    layers = [
        *parts.lines(series),
        parts.marks(at_goal, "circle", color=parts.BLUE, size=90, opacity=1),
        *parts.labels(at_goal, parts.BLUE, align="left", dx=8, dy=10),
    ]
    x = {**parts.axis(_("True MTBF in development (%(unit)s)") % {"unit": symbol}), "scale": {"zero": False}}
    y = parts.axis(_("Chance of passing"), 1, format="%")
    return parts.chart(layers, x, y, _("The chance of passing the operational test, by true MTBF."), HEIGHT)


def schedule(plan: Plan, calendar: list[list[float]]) -> Spec | None:
    if plan.schedule is None:
        return None
    months, test_times = plan.schedule.corners
    series = [
        Line(_("Planned"), parts.BLUE, parts.DASHED, [_points(months_as_dates(plan, months), test_times)]),
        Line(_("Actual"), parts.ORANGE, parts.SOLID, [[(1000 * moment, time) for moment, time in calendar]]),
    ]
    y = parts.axis(_("Test time (%(unit)s)") % {"unit": plan.system.symbol})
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


def _times(pm2: Pm2Plan) -> Any:
    return pm2.ends[-1] * np.linspace(0, 1, CURVE_POINTS) ** 2


def _points(xs: Any, ys: Any) -> list[tuple[float, float]]:
    return [(float(x), float(y)) for x, y in zip(xs, ys, strict=True)]


def _time_axis(symbol: str, end: float | None = None) -> Spec:
    return parts.axis(_("Cumulative test time (%(unit)s)") % {"unit": symbol}, end)
