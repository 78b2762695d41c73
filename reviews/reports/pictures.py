"""Draws a chart for paper and slides, from the same specification as in the browser."""

from functools import cache
from importlib.resources import files
from typing import Any

import vl_convert

from ..charts.parts import Spec

FONT = "Noto Sans CJK JP"  # it has Korean and Chinese too
FONT_FOLDERS = [str(files(f"noto_cjk_sans_jp_{weight}")) for weight in ("regular", "bold")]
WIDTH, TALLEST = 720, 290  # at a page's width, 12 px is 8 pt
PNG_SCALE = 2.5


def svg(spec: Spec) -> bytes:
    _register_fonts()
    config: dict[str, Any] = {**spec["config"], "font": f"{FONT}, sans-serif"}
    bars = "encoding" in spec  # whose height is set by their number
    on_paper = {"width": WIDTH, "height": spec["height"] * 0.8 if bars else min(spec["height"], TALLEST)}
    return vl_convert.vegalite_to_svg({**spec, **on_paper, "config": config}, allowed_base_urls=[]).encode()


def png(drawn: bytes) -> bytes:
    _register_fonts()
    return vl_convert.svg_to_png(drawn.decode(), scale=PNG_SCALE)


@cache
def _register_fonts() -> None:
    for folder in FONT_FOLDERS:
        vl_convert.register_font_directory(folder)
