"""Why a method gave no result."""


def gettext_noop(message: str) -> str:
    """Marks a message for translation by whoever shows it; the methods themselves know no language."""
    return message


class MethodError(ValueError):
    """`str(error)` is English; `template` and `values` let a caller translate it."""

    def __init__(self, template: str, *, argument: str | None = None, **values: object) -> None:
        super().__init__(template % values)
        self.template = template
        self.values = values
        self.argument = argument


class InvalidInput(MethodError):
    """An input is out of range or contradicts another. `argument` names it where one is to blame."""


class TooLittleData(MethodError):
    """The inputs are valid, but do not determine the result."""
