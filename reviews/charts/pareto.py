"""Where the failures gather."""

from collections import Counter
from itertools import accumulate

from django.utils.translation import gettext as _

from . import parts
from .parts import Spec


def pareto(counts: list[tuple[str, int]], total: int, description: str) -> Spec:
    """Bars, largest first, each with its count and the running share of all failures."""
    rows, seen = [], Counter[str]()
    for (name, count), so_far in zip(counts, accumulate(count for _name, count in counts), strict=True):
        seen[name] += 1
        own = name if seen[name] == 1 else f"{name} ({seen[name]})"  # bars of one name are drawn as one
        rows.append({"name": own, "count": count, "text": f"{count:,} · {so_far / total:.0%}"})
    label_width = {"expr": "min(230, (containerSize()[0] || 640) * 0.42)"}  # on paper there is no container
    room_for_label = {"expr": f"width - {7 * max(len(str(row['text'])) for row in rows)}"}
    return {
        "data": {"values": rows},
        "encoding": {
            "y": {
                "field": "name",
                "type": "nominal",
                "sort": None,
                "title": None,
                "axis": {"labelLimit": label_width, "ticks": False, "labelPadding": 6},
            },
            "x": {
                "field": "count",
                "type": "quantitative",
                "title": _("Failures, and running share"),
                "axis": {"labels": False, "ticks": False, "domain": False},  # each bar has its count
                "scale": {"domain": [0, counts[0][1]], "range": [0, room_for_label], "nice": False},
            },
        },
        "layer": [
            {"mark": {"type": "bar", "color": parts.BLUE}},
            {
                "mark": {"type": "text", "align": "left", "dx": 4, "fontSize": 12},
                "encoding": {"text": {"field": "text"}},
            },
        ],
        **parts.frame(description, 24 * len(rows)),
    }
