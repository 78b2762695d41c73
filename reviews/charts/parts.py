"""What the charts share. A line is told apart by its dashes and its legend, not by colour alone."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

Spec = dict[str, Any]

INK, GREY, BLUE, ORANGE, GREEN, PURPLE = "#1b2430", "#66717f", "#1559a8", "#c2530a", "#17663a", "#7a3fa0"
SOLID, DASHED, DOTTED = [1, 0], [7, 4], [2, 3]
STYLES = [(BLUE, SOLID), (ORANGE, DASHED), (PURPLE, [9, 3, 2, 3]), (INK, [3, 2]), (GREY, [14, 4])]


@dataclass(frozen=True)
class Line:
    name: str
    colour: str
    dash: list[int]
    pieces: Sequence[Iterable[tuple[float, float]]]  # each drawn unbroken
    dots: bool = False


def chart(layers: list[Spec], x: Spec, y: Spec, description: str, height: int = 320) -> Spec:
    """Layers that share two axes, with their data in the fields `x` and `y`."""
    axes = {
        "x": {"field": "x", "type": "quantitative", **x},
        "y": {"field": "y", "type": "quantitative", **y},
    }
    for layer in layers:
        uses = layer["data"]["values"][0] if layer["data"]["values"] else {}
        layer["encoding"] = {name: axis for name, axis in axes.items() if name in uses} | layer.get(
            "encoding", {}
        )
    return {"layer": [layer for layer in layers if layer["data"]["values"]], **frame(description, height)}


def frame(description: str, height: Any) -> Spec:
    text = {"labelFontSize": 12, "titleFontSize": 12, "labelColor": "#3d4754", "titleColor": "#3d4754"}
    return {
        "description": description,
        "width": "container",
        "height": height,
        "autosize": {"type": "fit-x", "contains": "padding"},
        "config": {
            "font": "system-ui, sans-serif",
            "aria": False,
            "view": {"stroke": None},
            "axis": {**text, "gridColor": "#edf0f4", "labelOverlap": True, "labelSeparation": 6},
            "axisX": {"grid": False},
            "legend": {**text, "orient": "bottom", "title": None, "symbolSize": 500, "labelLimit": 200},
        },
    }


def lines(series: Sequence[Line]) -> list[Spec]:
    rows = [
        {"x": x, "y": y, "name": line.name, "piece": f"{number}.{part}", "order": order}
        for number, line in enumerate(series)
        for part, piece in enumerate(line.pieces)
        for order, (x, y) in enumerate(piece)
    ]
    drawn = [line for line in series if any(row["name"] == line.name for row in rows)]
    names = [line.name for line in drawn]
    wide = 1 if max(map(len, names), default=0) > 20 else 2
    legend = {
        "symbolType": "stroke",
        "symbolStrokeWidth": 2,
        "columns": {"expr": f"width < 560 ? {wide} : 5"},
    }
    return [
        {
            "data": {"values": rows},
            "mark": {"type": "line", "strokeWidth": 2, "clip": True},
            "encoding": {
                "color": {
                    "field": "name",
                    "scale": {"domain": names, "range": [each.colour for each in drawn]},
                    "legend": legend,
                },
                "strokeDash": {
                    "field": "name",
                    "scale": {"domain": names, "range": [each.dash for each in drawn]},
                },
                "detail": {"field": "piece"},
                "order": {"field": "order"},
            },
        },
        *(
            marks(
                [row for row in rows if row["name"] == line.name],
                "circle",
                color=line.colour,
                size=40,
                opacity=1,
                clip=True,
            )
            for line in drawn
            if line.dots
        ),
    ]


def marks(rows: list[Spec], kind: str, encoding: Spec | None = None, **look: Any) -> Spec:
    text = {"text": {"field": "text"}} if kind == "text" else {}
    return {"data": {"values": rows}, "mark": {"type": kind, **look}, "encoding": text | (encoding or {})}


def labels(rows: list[Spec], colour: str = INK, **look: Any) -> list[Spec]:
    """Text with a white edge, so that it can be read over a line."""
    look = {"fontSize": 12, **look}
    return [
        marks(rows, "text", stroke="white", strokeWidth=3, strokeJoin="round", **look),
        marks(rows, "text", color=colour, **look),
    ]


def axis(title: str, highest: float | None = None, **options: Any) -> Spec:
    scale = {"domain": [0, highest], "nice": False} if highest else {}
    return {"title": title, "scale": scale, "axis": {"tickCount": 6, **options}}


DATES: Spec = {
    "type": "temporal",
    "title": None,
    "scale": {"type": "utc"},
    "axis": {"format": "%Y-%m-%d", "tickCount": 6},
}
