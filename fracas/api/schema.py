"""What the OpenAPI document says of every route alike."""

from collections.abc import Callable
from typing import Any, TypeVar

from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema

Method = TypeVar("Method", bound=Callable[..., Any])

IDEMPOTENCY_KEY = OpenApiParameter(
    "Idempotency-Key",
    location=OpenApiParameter.HEADER,
    description="A repeat with the same key stores nothing new. The same key with another body gets 409.",
)

_DETAIL = {"$ref": "#/components/schemas/Refusal"}
_READING = {
    400: OpenApiResponse({"$ref": "#/components/schemas/Problems"}, "What is wrong, by field."),
    401: OpenApiResponse(_DETAIL, "There is no valid token."),
    404: OpenApiResponse(_DETAIL, "There is no such record or page, or you are not a member of the system."),
}
_WRITING = {
    403: OpenApiResponse(_DETAIL, "Your role does not allow it."),
    409: OpenApiResponse(_DETAIL, "The record has changed, or the Idempotency-Key came with another body."),
    413: OpenApiResponse(_DETAIL, "The request is too large."),
    415: OpenApiResponse(_DETAIL, "The Content-Type is wrong."),
}


def described(
    tag: str, name: str, summary: str, answer: Any, *, code: Any = 200, **more: Any
) -> Callable[[Method], Method]:
    """Describes one method of a route, with the refusals that it can give."""
    return extend_schema(
        tags=[tag],
        operation_id=f"{tag}_{name}".replace("-", "_"),
        summary=summary,
        description=more.pop("description", "") or " ",
        responses={code: answer, **_READING, **(_WRITING if "request" in more else {})},
        **more,
    )


def tightened(result: dict[str, Any], **_context: Any) -> dict[str, Any]:
    """Says what the generator cannot know: a request takes no unknown field, and an answer has every one."""
    for operation in (each for methods in result["paths"].values() for each in methods.values()):
        for parameter in operation.get("parameters", []):
            if parameter["name"] == "key":
                parameter["description"] = "The system's key, such as `radar`."
    schemas = result["components"]["schemas"]
    for name, schema in schemas.items():
        if name.endswith("Request"):
            schema["additionalProperties"] = False
        elif "properties" in schema:
            schema["required"] = sorted(schema["properties"])
    detail = {"type": "object", "properties": {"detail": {"type": "string"}}}
    messages = {"type": "array", "items": {"type": "string"}}
    schemas["Refusal"] = {**detail, "required": ["detail"]}
    schemas["Problems"] = {
        "description": "Messages by field or under `non_field_errors`, or why the body could not be read.",
        "anyOf": [{"type": "object", "additionalProperties": messages}, _DETAIL],
    }
    return result
