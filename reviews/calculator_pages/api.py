"""The calculators over HTTP."""

from typing import IO, Any

from django.urls import reverse
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiExample, OpenApiResponse, extend_schema, extend_schema_view
from rest_framework import exceptions, parsers, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from fracas.api.formats import LARGEST_BODY, TooLarge
from growth.methods import MethodError
from planning.wording import translated

from ..calculators import CALCULATORS, calculate
from ..calculators.declaration import Calculator
from ..calculators.reading import read_json
from .shapes import Json, json_schema


class StrictJson(parsers.JSONParser):
    """Reads a body as `fracas calc` reads a file, so that both refuse the same requests in the same words."""

    def parse(self, stream: IO[Any], *args: Any, **kwargs: Any) -> Any:
        content = stream.read(LARGEST_BODY + 1)
        if len(content) > LARGEST_BODY:
            raise TooLarge
        return read_json(content)


class CalculatorSerializer(serializers.Serializer):  # type: ignore[type-arg]
    name = serializers.CharField()
    url = serializers.CharField()
    topic = serializers.CharField()
    title = serializers.CharField()
    summary = serializers.CharField()
    schema = serializers.DictField(help_text="The inputs, as JSON Schema.")
    example = serializers.DictField()
    example_source = serializers.CharField()
    labels = serializers.DictField(child=serializers.CharField(), help_text="What each result is.")


class CalculatorErrorSerializer(serializers.Serializer):  # type: ignore[type-arg]
    error = serializers.CharField()


class Calculators(APIView):
    """Every calculator, with its input schema and a worked example."""

    @extend_schema(operation_id="calculators_list", responses=CalculatorSerializer(many=True))
    def get(self, request: Request) -> Response:
        listed: Any = [
            {
                "name": each.name,
                "url": reverse("api:calculate", args=[each.name]),
                "topic": each.topic,
                "title": _(each.title),
                "summary": " ".join(_(text) for text in (each.summary, each.usage) if text),
                "schema": json_schema(each.schema),
                "example": each.example,
                "example_source": _(each.source),
                "labels": {name: _(label) for name, label in each.labels.items()},
            }
            for each in CALCULATORS.values()
        ]
        return Response(CalculatorSerializer(listed, many=True).data)


class Calculate(APIView):
    parser_classes = [StrictJson]

    @extend_schema(exclude=True)
    def post(self, request: Request, name: str) -> Response:
        try:
            return Response(calculate(name, request.data))
        except MethodError as error:
            code = status.HTTP_400_BAD_REQUEST if name in CALCULATORS else status.HTTP_404_NOT_FOUND
            return Response({"error": translated(error)}, code)

    def handle_exception(self, error: Exception) -> Response:
        if isinstance(error, exceptions.UnsupportedMediaType | TooLarge):
            return Response({"error": error.detail}, error.status_code)
        return super().handle_exception(error)


def described(calculator: Calculator[Any]) -> type[Calculate]:
    """The route of one calculator, which the OpenAPI document shows with its own inputs."""
    labels = {name: {"description": label} for name, label in calculator.labels.items()}
    too_large = f"The request is larger than {LARGEST_BODY // 2**20} MB."

    @extend_schema_view(
        post=extend_schema(
            operation_id=f"calculate_{calculator.name}",
            summary=calculator.title,
            description=f"{calculator.summary} {calculator.usage}".strip(),
            request={"application/json": _openapi(json_schema(calculator.schema))},
            responses={
                200: OpenApiResponse({"type": "object", "properties": labels}, "The results."),
                400: OpenApiResponse(CalculatorErrorSerializer, "Why there is no result."),
                413: OpenApiResponse(CalculatorErrorSerializer, too_large),
            },
            examples=[OpenApiExample("Worked example", dict(calculator.example), request_only=True)],
        )
    )
    class Described(Calculate):
        def post(self, request: Request, name: str) -> Response:  # without the base method's exclusion
            return super().post(request, name)

    return Described


def _openapi(node: Json) -> Json:
    """JSON Schema in the older dialect of OpenAPI 3.0, which has no null type and no `const`."""
    node = {key: value for key, value in node.items() if key not in ("propertyNames", "discriminator")}
    if "anyOf" in node:
        options = [_openapi(each) for each in node["anyOf"] if each != {"type": "null"}]
        if len(options) < len(node.pop("anyOf")):
            options[0]["nullable"] = True
            if "enum" in options[0]:
                options[0]["enum"] = [*options[0]["enum"], None]
        return options[0] | node if len(options) == 1 else {"anyOf": options, **node}
    if "const" in node:
        node["enum"] = [node.pop("const")]
    for exclusive, limit in (("exclusiveMinimum", "minimum"), ("exclusiveMaximum", "maximum")):
        if exclusive in node:
            node[limit], node[exclusive] = node[exclusive], True
    for key in ("items", "additionalProperties"):
        if isinstance(node.get(key), dict):
            node[key] = _openapi(node[key])
    if "properties" in node:
        node["properties"] = {name: _openapi(each) for name, each in node["properties"].items()}
    return node
