"""The document, typeset. Its text reaches the template as data, so none of it is ever read as markup."""

import json
import re
from datetime import datetime
from importlib.resources import files
from typing import Any

import typst

from .document import TONES
from .pictures import FONT_FOLDERS

# A word too long for its place gets unseen points at which to break.
_LONG_WORD = {"name": re.compile(r"[^\s-]{14}(?=[^\s-]{3})"), "": re.compile(r"[^\s-]{24}(?=[^\s-]{3})")}


def pdf(document: dict[str, Any], drawn: dict[str, bytes]) -> bytes:
    """Of a document's `for_reading()`, with each of its charts as SVG."""
    inputs = {
        "document": _breakable(document),
        "charts": {name: svg.decode() for name, svg in drawn.items()},
        "tones": TONES,
    }
    fonts = typst.Fonts(include_system_fonts=False, font_paths=FONT_FOLDERS)  # the same on every machine
    return typst.compile(
        files(__package__).joinpath("report.typ").read_bytes(),
        font_paths=fonts,
        sys_inputs={name: json.dumps(value, ensure_ascii=False) for name, value in inputs.items()},
        timestamp=datetime.fromisoformat(document["made_at"]).replace(microsecond=0),
    )


def _breakable(value: Any, place: str = "") -> Any:
    if isinstance(value, str):
        return _LONG_WORD.get(place, _LONG_WORD[""]).sub("\\g<0>\u200b", value)
    if isinstance(value, list):
        return [_breakable(each, place) for each in value]
    if not isinstance(value, dict):
        return value
    return {
        name: each if name == "name" else _breakable(each, value.get("kind", ""))
        for name, each in value.items()
        if name != "spec"
    }
