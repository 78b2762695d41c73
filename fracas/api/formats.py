"""JSON in and out, within stated limits."""

from collections import Counter
from collections.abc import Mapping
from typing import IO, Any

from django.utils.translation import gettext_lazy as _
from rest_framework import exceptions, parsers, renderers, status
from rest_framework.utils import json

LARGEST_BODY = 2 * 2**20
DEEPEST = 8


class TooLarge(exceptions.APIException):
    status_code = status.HTTP_413_REQUEST_ENTITY_TOO_LARGE
    default_detail = _("The request is too large. The limit is 2 MB of JSON.")


class JsonParser(parsers.JSONParser):
    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        content = stream.read(LARGEST_BODY + 1)
        if len(content) > LARGEST_BODY:
            raise TooLarge
        too_deep = exceptions.ParseError(_("The request is nested too deeply."))
        try:
            body = json.loads(content.decode(), object_pairs_hook=_once)  # UTF-8, whatever the header claims
        except ValueError as error:
            raise exceptions.ParseError(_("JSON parse error - %(cause)s") % {"cause": error}) from None
        except RecursionError:
            raise too_deep from None
        level: list[Any] = [body]
        for _depth in range(DEEPEST):
            nests = (each for each in level if isinstance(each, dict | list))
            level = [each for nest in nests for each in (nest.values() if isinstance(nest, dict) else nest)]
        if level:
            raise too_deep
        return body


def _once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Of two meters in one body, no one can say which is meant."""
    if len(members := dict(pairs)) < len(pairs):
        name = Counter(name for name, _value in pairs).most_common(1)[0][0]
        raise exceptions.ParseError(_("The field %(name)s is given twice.") % {"name": name[:80]})
    return members


class _Escaped(renderers.JSONRenderer):
    ensure_ascii = True


class JsonRenderer(renderers.JSONRenderer):
    def render(self, *args: Any, **kwargs: Any) -> bytes:
        try:
            return bytes(super().render(*args, **kwargs))
        except UnicodeEncodeError:  # a refusal may quote half a surrogate pair, which UTF-8 cannot hold
            return bytes(_Escaped().render(*args, **kwargs))
