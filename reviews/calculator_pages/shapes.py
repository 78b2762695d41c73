"""A calculator's inputs, reduced to the few shapes that a form and the reference tell apart."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from ..calculators.declaration import Inputs

Json = dict[str, Any]
Path = tuple[str | int, ...]
Kind = Literal["number", "integer", "string", "boolean", "choice", "list", "mapping", "record"]


@dataclass(frozen=True)
class Shape:
    kind: Kind
    name: str = ""
    title: str = ""
    description: str = ""
    required: bool = False
    default: Any = None
    choices: tuple[Any, ...] = ()
    parts: tuple["Shape", ...] = ()  # a record's fields, or the one shape of a list's or a mapping's items
    or_one: bool = False  # a list that may also be given as a bare item
    most: int | None = None  # items

    @property
    def item(self) -> "Shape":
        return self.parts[0]

    @property
    def has_list(self) -> bool:
        return self.kind == "list" or any(part.has_list for part in self.parts)

    def leaves(self, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], "Shape"]]:
        """The single values within, each with the names that lead to it."""
        if self.kind == "record":
            for part in self.parts:
                yield from part.leaves((*path, part.name))
        elif self.parts:
            yield from self.item.leaves(path)
        else:
            yield path, self


_SHAPES: dict[type[Inputs], Shape] = {}


def shape_of(schema: type[Inputs]) -> Shape:
    if schema not in _SHAPES:
        _SHAPES[schema] = _shape(json_schema(schema))
    return _SHAPES[schema]


def json_schema(schema: type[Inputs]) -> Json:
    """The schema with every reference written out, so that it can stand inside another document."""
    whole = schema.model_json_schema()
    definitions = whole.pop("$defs", {})

    def inlined(node: Any) -> Any:
        if isinstance(node, list):
            return [inlined(each) for each in node]
        if not isinstance(node, dict):
            return node
        if "$ref" in node:
            node = {**_unnamed(definitions[node["$ref"].rpartition("/")[2]]), **node}
        return {key: inlined(value) for key, value in node.items() if key != "$ref"}

    result: Json = inlined(_unnamed(whole))
    return result


def _unnamed(model: Json) -> Json:
    """Without its class name and docstring, which are for programmers."""
    return {key: value for key, value in model.items() if key not in ("title", "description")}


def _shape(node: Json, name: str = "", title: str = "", description: str = "") -> Shape:
    title, description = node.get("title", title), node.get("description", description)
    shape = Shape("string", name, title, description)
    if options := node.get("anyOf") or node.get("oneOf"):
        shape = _either(
            [_shape(each, name, title, description) for each in options if each != {"type": "null"}]
        )
    elif "enum" in node or "const" in node:
        shape = replace(shape, kind="choice", choices=tuple(node.get("enum") or [node["const"]]))
    elif "properties" in node:
        fields = (
            replace(
                _shape(each, key, key.replace("_", " ").capitalize()),
                required=key in node.get("required", ()),
            )
            for key, each in node["properties"].items()
        )
        shape = replace(shape, kind="record", parts=tuple(fields))
    elif node["type"] == "array":
        item = _shape(node["items"], name, title, description)
        shape = replace(shape, kind="list", parts=(item,), most=node.get("maxItems"))
    elif node["type"] == "object":
        item = _shape(node["additionalProperties"], name, title)
        shape = replace(shape, kind="mapping", parts=(item,), most=node.get("maxProperties"))
    else:
        shape = replace(shape, kind=node["type"])
    return replace(shape, default=node.get("default"))


def _either(options: list[Shape]) -> Shape:
    """The one shape in which all of a union's members can be typed."""
    if len(options) == 1:
        return options[0]
    if all(option.kind == "record" for option in options):
        fields = {part.name: replace(part, required=False) for option in options for part in option.parts}
        return replace(options[0], parts=tuple(fields.values()))
    widest = min(options, key=lambda option: ("list", "string", "number", "integer").index(option.kind))
    return replace(widest, or_one=widest.kind == "list")
