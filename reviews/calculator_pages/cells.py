"""One typed value, or a run of them. What could mean two things is refused, never guessed."""

import math
import re
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from .shapes import Shape

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")
_LONGEST_NUMBER = 60


def read_cell(shape: Shape, text: str) -> Any:
    if shape.kind == "string":
        return text
    if shape.kind == "choice":
        return _one_of(text, {str(choice): choice for choice in shape.choices})
    if shape.kind == "boolean":
        return _one_of(
            text, {_("yes"): True, _("no"): False, "true": True, "false": False, "1": True, "0": False}
        )
    number = _number(text)
    if shape.kind == "integer" and not isinstance(number, int):
        raise refusal(_("“%(text)s” is not a whole number."), text)
    return number


def write_cell(value: Any) -> str:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


def read_run(shape: Shape, line: str) -> list[Any]:
    """Values on one line, apart by tabs, bars, semicolons, a comma and a space, or spaces."""
    if shape.kind == "string" and re.search(r"[\t|;]|, ", line):
        texts = re.split(r"[\t|;]|, ", line)  # so that a name can hold a space
    else:
        texts = re.split(r" *[\t|;] *| *, +| +", line.strip(" "))
    if len(texts) > 1 and not texts[-1].strip():
        texts.pop()
    return [read_entry(shape, text.strip()) for text in texts]


def read_entry(shape: Shape, text: str) -> Any:
    """One of a list's values, where a comma or a space could also part two of them."""
    if not text:
        raise ValidationError(_("A cell is blank. Fill it in or take it out."))
    if shape.kind in ("number", "integer"):
        if re.search("[0-9],[0-9]", text):
            message = _(
                "“%(text)s” could be one number or several. Write 1200 and 12.5, with spaces between."
            )
            raise refusal(message, text)
        if re.match("0[0-9]{2}", text):
            raise refusal(_("“%(text)s” looks like the end of a number. Write 1050, not 1 050."), text)
    return read_cell(shape, text)


def refusal(message: str, text: str, **values: object) -> ValidationError:
    return ValidationError(message % {"text": Truncator(text[:50]).chars(40), **values})


def plain(name: str) -> str:
    """A heading or a choice, whatever its case and however its words are joined."""
    return re.sub(r"[\s_-]+", " ", name).strip().casefold()


def _one_of(text: str, choices: dict[str, Any]) -> Any:
    for name, value in choices.items():
        if plain(name) == plain(text):
            return value
    raise refusal(_("“%(text)s” is not one of: %(choices)s."), text, choices=", ".join(choices))


def _number(text: str) -> float:
    digits = text.replace("−", "-")
    if not _THOUSANDS.fullmatch(digits):
        digits = digits.replace(",", ".")
    elif digits.count(",") == 1 and "." not in digits:
        message = _("“%(text)s” could be %(large)s or %(small)s. Write the one you mean.")
        raise refusal(message, text, large=digits.replace(",", ""), small=digits.replace(",", "."))
    else:
        digits = digits.replace(",", "")
    if text.endswith("%"):
        raise refusal(_("Write “%(text)s” without the percent sign. A share is 0.8 for 80 percent."), text)
    if len(digits) > _LONGEST_NUMBER or not _NUMBER.fullmatch(digits):
        raise refusal(_("“%(text)s” is not a number."), text)
    number = float(digits)
    if not math.isfinite(number):
        raise refusal(_("“%(text)s” is too large."), text)
    return int(number) if number.is_integer() and abs(number) < 2**53 else number
