"""The chart of a calculator's plot."""

import math

import numpy as np
from django.utils.translation import gettext as _

from ..calculators.declaration import Plot, Series
from .parts import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, STYLES, Line, Spec, chart, lines, marks

MOST_POINTS = 400  # of one series
COLOURS = [BLUE, ORANGE, PURPLE, GREEN, GREY, INK]
SYMBOLS = ["circle", "diamond", "square", "triangle-up", "cross"]
NUMBERS = ",.10~g"  # with no precision given, Vega writes 400 as 4e+2

Points = list[tuple[float, float]]


def draw(plot: Plot) -> Spec:
    """It has no layers if no point can be drawn."""
    drawn = [(series, points) for series in plot.series if (points := _points(series, plot.log_log))]
    curves = [(_(series.name), points) for series, points in drawn if series.kind == "line"]
    dots = [(_(series.name), points) for series, points in drawn if series.kind == "points"]
    layers = lines(
        [
            Line(name, COLOURS[n % len(COLOURS)], STYLES[n % len(STYLES)][1], [points])
            for n, (name, points) in enumerate(curves)
        ]
    )
    if any(len(name) > 8 for name, _points in curves):  # two columns of these overrun a phone
        layers[0]["encoding"]["color"]["legend"]["columns"] = {"expr": "width < 560 ? 1 : 3"}
    xs, ys = ([point[n] for _series, points in drawn for point in points] for n in (0, 1))
    scale = _log_axis if plot.log_log else _linear_axis
    spec = chart(
        [*layers, _dots(dots)], scale(_(plot.x_title), xs), scale(_(plot.y_title), ys), _(plot.title), 280
    )
    spec["config"]["legend"] |= {
        "labelLimit": 280,
        "layout": {"bottom": {"direction": "vertical", "margin": 2}},
    }
    spec["config"]["mark"] = {"aria": False}  # the chart as a whole has the description
    return spec


def _points(series: Series, log_log: bool) -> Points:
    """Those that the axes can hold, thinned to the first, the last and an even spread between."""
    pairs = np.array([series.xs, series.ys], dtype=np.float64).T
    pairs = pairs[(np.isfinite(pairs) & ((pairs > 0) | (not log_log))).all(axis=1)]
    if len(pairs) > MOST_POINTS:
        spread = np.geomspace if log_log else np.linspace
        pairs = pairs[np.unique(spread(1, len(pairs), MOST_POINTS).round().astype(int)) - 1]
    return [(x, y) for x, y in pairs.tolist()]


def _dots(dots: list[tuple[str, Points]]) -> Spec:
    names = [name for name, _points in dots]
    colours = [INK, *COLOURS[1:-1]]
    legend = {"symbolSize": 60, "symbolStrokeWidth": 0, "columns": {"expr": "width < 560 ? 1 : 3"}}
    encoding = {
        "fill": {"field": "name", "scale": {"domain": names, "range": colours}, "legend": legend},
        "shape": {"field": "name", "scale": {"domain": names, "range": SYMBOLS}},
    }
    rows = [{"x": x, "y": y, "name": name} for name, points in dots for x, y in points]
    return marks(rows, "point", encoding, size=60 if len(rows) < 60 else 20, opacity=0.85, strokeWidth=0)


def _linear_axis(title: str, values: list[float]) -> Spec:
    low, high = min(values, default=0), max(values, default=0)
    whole = {"tickMinStep": 1} if all(value.is_integer() for value in values) else {}
    # From zero, reliabilities of 0.9 to 0.95 would be one flat line.
    scale = {"zero": low < high / 2 or low == high}
    return {"title": title, "scale": scale, "axis": {"tickCount": 6, "format": NUMBERS, **whole}}


def _log_axis(title: str, values: list[float]) -> Spec:
    """Ticks at round numbers, written out, with the axis running from one of them to another."""
    low, high = (min(max(value, 1e-300), 1e300) for value in (min(values, default=1), max(values, default=1)))
    first, last = math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 1
    decades = math.log10(high) - math.log10(low)
    steps = (1, 1.5, 2, 3, 5, 7) if decades < 1 else (1, 2, 5) if decades < 2.5 else (1,)
    stride = max(1, math.ceil(decades / 8))
    ticks = [
        float(f"{step}e{power}") for power in range(first, min(last + stride, 308), stride) for step in steps
    ]
    start = max(tick for tick in ticks if tick <= low)
    end = min((tick for tick in ticks if tick >= high and tick > start), default=high)
    return {
        "title": title,
        "scale": {"type": "log", "domain": [start, end], "nice": False, "padding": 8},
        "axis": {
            "values": [tick for tick in ticks if start <= tick <= end],
            "format": NUMBERS,
            "grid": True,
        },
    }
