"""A request's JSON, as the command and the API both read it."""

import json
from typing import Any

from growth.methods import InvalidInput
from growth.methods.errors import gettext_noop


def read_json(content: bytes) -> Any:
    """From UTF-8 or UTF-16, with or without a byte-order mark."""
    try:
        return json.loads(content, parse_int=_integer, object_pairs_hook=_once_each)
    except json.JSONDecodeError as error:
        template = gettext_noop("The request is not JSON: %(why)s at line %(line)d, column %(column)d.")
        raise InvalidInput(template, why=error.msg, line=error.lineno, column=error.colno) from None
    except UnicodeDecodeError as error:
        template = gettext_noop(
            "Line %(line)d of the request is not UTF-8 text, so it is not JSON. Save it as UTF-8."
        )
        raise InvalidInput(template, line=content.count(b"\n", 0, error.start) + 1) from None
    except RecursionError:
        raise InvalidInput(gettext_noop("The request is nested too deeply.")) from None


def _integer(digits: str) -> float:
    """Python refuses thousands of digits, which would cost the other requests in a list their answers."""
    return int(digits) if len(digits) < 100 else float(digits)


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Builds an object. Readers keep the last of two values, which would be a guess."""
    found: dict[str, Any] = {}
    for name, value in pairs:
        if name in found:
            raise InvalidInput(gettext_noop("%(name)s is there twice."), name=name[:60])
        found[name] = value
    return found
