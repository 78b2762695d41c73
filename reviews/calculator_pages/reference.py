"""Prints docs/calculator-reference.md."""

import json
import sys
from collections.abc import Iterator
from typing import Any

import growth.methods
import planning.methods

from ..calculators import CALCULATORS
from ..calculators.declaration import Calculator
from .shapes import Shape, shape_of
from .words import TOPICS

COMMAND = "python -m reviews.calculator_pages.reference > docs/calculator-reference.md"

_INTRODUCTION = f"""# Calculator reference

The inputs and results of every [calculator](calculators.md), and the [names in Python](#python).
`phases[].length` is the `length` of each item of `phases`. An input in **bold** is required wherever the
object that holds it is given. A table's columns are listed among the results. A result that the inputs do
not give is `null` or absent, and `note` or `withheld` may say why.

This page is generated from the declarations:

```sh
{COMMAND}
```
"""


def reference() -> str:
    lines = [_INTRODUCTION, "| Topic | Methods |", "|---|---|"]
    by_topic = {
        title: [each for each in CALCULATORS.values() if each.topic == topic]
        for topic, title in TOPICS.items()
    }
    for title, members in by_topic.items():
        lines.append(_row(title, ", ".join(f"[`{each.name}`](#{each.name})" for each in members)))
    for title, members in by_topic.items():
        lines += ["", f"## {title}"]
        for each in members:
            lines += _section(each)
    lines += ["", "## Python", "", "`help()` on a name gives its arguments and describes it.", ""]
    lines += ["| Package | Public names |", "|---|---|"]
    for package in (growth.methods, planning.methods):
        lines.append(_row(f"`{package.__name__}`", ", ".join(f"`{name}`" for name in package.__all__)))
    return "\n".join(lines) + "\n"


def _section(calculator: Calculator[Any]) -> Iterator[str]:
    yield from (
        "",
        f"### `{calculator.name}`",
        "",
        f"**{calculator.title}.** {calculator.summary} {calculator.usage}".strip(),
        "",
    )
    yield from ("| Input | Type | Default | Meaning |", "|---|---|---|---|")
    yield from _inputs(shape_of(calculator.schema), "")
    yield from ("", "| Result | Meaning |", "|---|---|")
    yield from (_row(f"`{name}`", label) for name, label in calculator.labels.items())


def _inputs(shape: Shape, path: str) -> Iterator[str]:
    if shape.kind == "list":
        yield from _inputs(shape.item, f"{path}[]")
    elif shape.kind == "record":
        for part in shape.parts:
            name = f"{path}.{part.name}" if path else part.name
            default = "" if part.default is None else f"`{json.dumps(part.default)}`"
            meaning = f"{part.title}. {part.description}" if part.description else part.title
            yield _row(f"**`{name}`**" if part.required else f"`{name}`", _type(part), default, meaning)
            yield from _inputs(part, name)


def _type(shape: Shape) -> str:
    if shape.kind == "choice":
        return " or ".join(f"`{choice}`" for choice in shape.choices)
    if shape.kind == "mapping":
        return f"object, name to {_type(shape.item)}"
    if shape.kind == "list":
        many = f"list of {_type(shape.item)}" + (f" (up to {shape.most:,})" if shape.most else "")
        return f"{_type(shape.item)} or {many}" if shape.or_one else many
    return "object" if shape.kind == "record" else shape.kind


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


if __name__ == "__main__":
    sys.stdout.buffer.write(reference().encode())
