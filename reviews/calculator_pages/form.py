"""A calculator's form, built from its input schema."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pydantic
from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from growth.methods import MethodError
from planning.wording import translated

from ..calculators.declaration import Calculator, Result
from .boxes import Box, Column, box_for, place
from .cells import read_cell, write_cell
from .shapes import Path, Shape, shape_of
from .words import worded

MOST_CHARACTERS = 500_000  # in one field
BROAD = 55  # characters in a header row
_INPUT_NAME = re.compile(r"(?<![\w'])[a-z][a-z_0-9]*(?:\[[^\]]+\]|\.[a-z_]+)*")
_LISTED = re.compile(r"(?:(?<=: )|(?<=either ))\w+(?:(?:,? or |,? and |, )\w+)+")


class Typed(forms.CharField):
    """One input. Its cleaned value is None where it is left out."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.box: Box | None = box_for(shape) if shape.parts else None
        # A few values need no more room than one.
        self.is_short = isinstance(self.box, Column) and (shape.or_one or bool(shape.default))
        description = _(shape.description) if shape.description else ""
        super().__init__(
            required=shape.required,
            strip=False,  # a leading tab is a blank cell
            label=_(shape.title),
            help_text=f"{description} {self.box.hint()}" if self.box else description,
            widget=self._widget(),
        )

    def _widget(self) -> forms.Widget:
        shape = self.shape
        if shape.kind == "boolean":
            return forms.CheckboxInput()
        if shape.kind == "choice":
            blank = [("", _("Not given"))] if shape.default is None else []
            return forms.Select(choices=[*blank, *((str(each), worded(str(each))) for each in shape.choices)])
        attrs: dict[str, Any] = {"autocomplete": "off", "spellcheck": "false", "autocapitalize": "off"}
        if shape.default not in (None, [], {}):
            attrs["placeholder"] = self.written(shape.default)
        if self.box:
            attrs |= {"data-most": MOST_CHARACTERS, "data-too-long": _too_long()}
            return forms.Textarea(attrs | {"wrap": "soft" if isinstance(self.box, Column) else "off"})
        return forms.TextInput(attrs)

    def legend(self) -> list[tuple[str, str]]:
        """What each column of a table holds."""
        return [(name, _meaning(cell)) for name, cell in (self.box.columns() if self.box else {}).items()]

    def written(self, value: Any) -> Any:
        if self.shape.kind in ("boolean", "choice") and value is None:
            value = self.shape.default
        if self.shape.kind == "boolean":
            return bool(value)
        return self.box.write(value) if self.box else write_cell(value)

    def validate(self, value: Any) -> None:
        """The schema says what is missing, with advice that suits a list."""

    def clean(self, value: Any) -> Any:
        shape = self.shape
        if shape.kind == "boolean":
            return value if shape.required or value != bool(shape.default) else None
        text = super().clean(value)
        if len(text) > MOST_CHARACTERS:
            raise ValidationError(_too_long())
        if self.box:
            return self.box.read(text)
        given = read_cell(shape, text.strip()) if text.strip() else None
        # A choice always shows something, which must not make an unused group count as given.
        return None if shape.kind == "choice" and given == shape.default else given


@dataclass(frozen=True)
class Group:
    title: str
    description: str
    members: list["Group | forms.BoundField"]
    is_open: bool  # an optional group that is not in use starts folded


class CalculatorForm(forms.Form):
    """Valid only if the calculator answers; `inputs` and `result` then hold the request and its answer."""

    def __init__(self, calculator: Calculator[Any], data: Mapping[str, Any]) -> None:
        super().__init__(data)
        self.calculator = calculator
        self.shape = shape_of(calculator.schema)
        self.typed = {name: Typed(shape) for name, shape in _inputs(self.shape)}
        self.fields.update(self.typed)
        self.inputs: dict[str, Any] = {}
        self.result: Result = {}
        for name, field in self.typed.items():
            if field.box:
                text = data.get(name, "")
                lines = len(text.splitlines()) + (len(text) // 36 if isinstance(field.box, Column) else 1)
                field.widget.attrs["rows"] = min(max(lines, 1 if field.is_short else 2), 10)

    @classmethod
    def filled(cls, calculator: Calculator[Any], inputs: Mapping[str, Any]) -> "CalculatorForm":
        """The form as if someone had typed these inputs."""
        data = {}
        for name, shape in _inputs(shape_of(calculator.schema)):
            value: Any = inputs
            for key in name.split("."):
                value = (value or {}).get(key)
            data[name] = Typed(shape).written(value)
        return cls(calculator, data)

    def layout(self, shape: Shape | None = None, prefix: str = "") -> list[Group | forms.BoundField]:
        return [
            Group(
                _(part.title),
                part.description and _(part.description),
                self.layout(part, f"{prefix}{part.name}."),
                part.required
                or (shape is not None and shape.required)
                or self._uses(f"{prefix}{part.name}."),
            )
            if part.kind == "record"
            else self[prefix + part.name]
            for part in (shape.parts if shape else _in_order(self.shape.parts, self.calculator.order))
        ]

    def _uses(self, prefix: str) -> bool:
        inside = (name for name in self.typed if name.startswith(prefix))
        return any(name in self.errors or self.cleaned_data[name] is not None for name in inside)

    def is_broad(self) -> bool:
        """Whether a table needs more than half the page."""
        tables = (name for name, field in self.typed.items() if field.box and field.box.columns())
        return any(len(self.data.get(name, "").partition("\n")[0]) > BROAD for name in tables)

    def counts(self) -> Iterator[tuple[str, int, list[str]]]:
        """How many entries each box held, so that 1 200 read as two does not go unseen.

        Results number systems in the order read, so their names follow, unless they are those numbers.
        """
        for name, field in self.typed.items():
            if field.box and isinstance(value := self.cleaned_data[name], list | dict):
                numbered = field.box.owners == [str(number + 1) for number in range(len(value))]
                yield str(field.label), len(value), [] if numbered else field.box.owners

    def clean(self) -> None:
        if self.errors:
            return
        self.inputs = self._gathered(self.shape)
        try:
            self.calculator.schema.model_validate(self.inputs)
            self.result = self.calculator(self.inputs)
        except pydantic.ValidationError as error:
            for problem in error.errors()[:20]:
                message = _plainer(problem["type"], problem["msg"], problem.get("ctx", {}))
                self._refuse(problem["loc"], message, missing=problem["type"] == "missing")
        except MethodError as error:
            name = self._find(_path(error.argument or ""))[0]
            self.add_error(name, self._in_labels(translated(error), error.argument or ""))

    def _gathered(self, shape: Shape, prefix: str = "") -> dict[str, Any]:
        given = {}
        for part in shape.parts:
            if part.kind != "record":
                if (value := self.cleaned_data[prefix + part.name]) is not None:
                    given[part.name] = value
            elif (group := self._gathered(part, f"{prefix}{part.name}.")) or part.required:
                given[part.name] = group
        return given

    def _find(self, path: Path) -> tuple[str | None, Path]:
        """The field that a path leads into, and the rest of the path."""
        for length in range(len(path), 0, -1):
            name = ".".join(map(str, path[:length]))
            # A method knows its own arguments, not the group that the schema puts them in.
            found = (
                [name] if name in self.typed else [each for each in self.typed if each.endswith(f".{name}")]
            )
            if len(found) == 1:
                return found[0], path[length:]
        return None, path

    def _where(self, name: str, rest: Path) -> str:
        """The line or entry of a box that a path leads to."""
        box = self.typed[name].box
        if box is None:
            return ""
        column = next((str(part) for part in reversed(rest) if part in box.columns()), "")
        for length in range(len(rest), 0, -1):
            if rest[:length] in box.lines:
                return place(box.lines[rest[:length]], column)
        if box.shape.kind == "mapping":  # a name may be all digits
            line = box.lines.get(tuple(map(str, rest[:1])))
            return place(line) if line else ""
        entry = next((part for part in rest if isinstance(part, int)), None)
        return "" if entry is None else _("Entry %(number)d") % {"number": entry + 1}

    def _refuse(self, path: Path, message: str, missing: bool) -> None:
        name, rest = self._find(path)
        if name is None:
            self.add_error(None, self._in_labels(message, ""))
        elif name not in self.errors:  # a union fails once for each of its members
            where = self._where(name, rest)
            if missing and not rest and self.typed[name].box:
                message += " " + _("If there really are none, type “none”.")
            self.add_error(name, f"{where}: {message}" if where else message)

    def _in_labels(self, message: str, argument: str) -> str:
        """A method's message, with "times[2]" turned into what the page calls it."""
        titles = {part.name: _(part.title) for part in _groups(self.shape)}
        titles |= {name.rpartition(".")[2]: str(self.typed[name].label) for name in self.typed}
        # A name such as "failures" is also an ordinary word, so it counts only where names are listed.
        listed = [
            range(*match.span())
            for match in _LISTED.finditer(message)
            if set(re.findall(r"\w+", match[0])) - {"or", "and"} <= titles.keys()
        ]

        def label(match: re.Match[str]) -> str:
            is_name = (
                re.search(r"[_\[.]", match[0])
                or (match.start() == 0 and match[0] == argument)
                or any(match.start() in span for span in listed)
            )
            name, rest = self._find(_path(match[0]))
            if not is_name or name is None:
                return f"“{titles[match[0]]}”" if is_name and match[0] in titles else match[0]
            where = self._where(name, rest)
            if not where and "[" in match[0]:
                return match[0]  # a label alone would lose which entry is meant
            return f"“{self.typed[name].label}”" + (f" ({where[:1].lower()}{where[1:]})" if where else "")

        return _INPUT_NAME.sub(label, message)


def _groups(shape: Shape) -> Iterator[Shape]:
    for part in shape.parts:
        if part.kind == "record":
            yield from (part, *_groups(part))


def _inputs(shape: Shape, prefix: str = "") -> Iterator[tuple[str, Shape]]:
    for part in shape.parts:
        if part.kind == "record":
            for name, inner in _inputs(part, f"{prefix}{part.name}."):
                yield name, replace(inner, required=inner.required and part.required)
        else:
            yield prefix + part.name, part


def _in_order(parts: tuple[Shape, ...], order: Sequence[str]) -> Sequence[Shape]:
    """A schema lists its inherited options before its own data. A page starts with the data."""
    if order:
        return sorted(parts, key=lambda part: order.index(part.name) if part.name in order else len(order))
    first = next((number for number, part in enumerate(parts) if part.required), 0)
    return parts[first:] + parts[:first] if parts[first].kind == "list" else parts


def _meaning(cell: Shape) -> str:
    said = [f"{_(cell.title)}.", cell.description and _(cell.description)]
    if choices := cell.choices or ((True, False) if cell.kind == "boolean" else ()):
        said.append(_("One of: %(choices)s.") % {"choices": ", ".join(map(write_cell, choices))})
    if cell.default is not None:
        said.append(_("If blank: %(value)s.") % {"value": write_cell(cell.default)})
    return " ".join(filter(None, said))


def _too_long() -> str:
    message = _("This is more than the %(most)s characters that a page takes. Use fracas calc.")
    return message % {"most": f"{MOST_CHARACTERS:,}"}


def _path(text: str) -> Path:
    return tuple(
        int(part) if re.fullmatch("[0-9]{1,9}", part) else part
        for part in re.findall(r"(?<=\[)[^\]]+|\w+", text)
    )


def _plainer(kind: str, message: str, limits: Mapping[str, Any]) -> str:
    plainer = {
        "missing": _("This is needed."),
        "greater_than": _("Give a number above %(gt)s."),
        "greater_than_equal": _("Give a number of at least %(ge)s."),
        "less_than": _("Give a number below %(lt)s."),
        "less_than_equal": _("Give a number of at most %(le)s."),
        "too_short": _("Give at least %(min_length)s."),
        "too_long": _("Give at most %(max_length)s."),
    }
    if kind in plainer:
        return plainer[kind] % {name: write_cell(limit) for name, limit in limits.items()}
    return message.removeprefix("Value error, ").removesuffix(".") + "."
