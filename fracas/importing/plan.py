"""What an import would store, worked out in full before anything is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxLengthValidator
from django.utils import timezone
from django.utils.translation import gettext_noop

from ..meters import Point
from ..models import ImportableRecord, Member, Record
from ..reading import Choices, Question, Sheet

Values = dict[str, Any]  # by a field's attribute name; a link may be a Ref

MOST_EDITS = 500  # each is saved by itself while the system is locked


@dataclass(eq=False, slots=True)
class Ref:
    """A record that others link to: a stored one, or a new one that gets its `pk` when it is staged."""

    name: str
    values: Values = field(default_factory=dict)
    stored: Any = None
    pk: int | None = None

    @classmethod
    def to(cls, record: Record, name: str) -> "Ref":
        return cls(name, stored=record, pk=record.pk)

    def staged(self) -> Values:
        return self.values | {"ref": self}


@dataclass(frozen=True)
class Addition:
    """New records of one kind. Their values are made a batch at a time, to spare memory."""

    model: type[ImportableRecord]
    items: Sequence[Any]
    values: Callable[[Any], Values] = Ref.staged


@dataclass
class Plan:
    sheet: Sheet
    choices: Choices
    member: Member
    sent_before: bool = False  # this very file has been imported
    now: datetime = field(default_factory=timezone.now)
    additions: list[Addition] = field(default_factory=list)  # each after those that it links to
    edits: dict[Record, Values] = field(default_factory=dict)
    used: dict[Record, None] = field(default_factory=dict)  # stored records that new ones link to
    # Each stored unit's entry, then its records old and new, to check what crews save meanwhile against.
    points: dict[int, list[Point]] = field(default_factory=dict)
    repeated: int = 0  # records that the file has and the system has already

    def __post_init__(self) -> None:
        self.system, self.findings = self.member.system, self.sheet.findings

    @property
    def size(self) -> int:
        return sum(len(each.items) for each in self.additions)

    def add(self, addition: Addition) -> None:
        if addition.items:
            self.additions.append(addition)

    def edit(self, record: Record, **values: Any) -> None:
        if changed := {name: new for name, new in values.items() if _differs(getattr(record, name), new)}:
            self.edits.setdefault(record, {}).update(changed)

    def ask(self, choice: str, answers: Sequence[str], template: str, **values: object) -> None:
        if all(each.choice != choice for each in self.findings.questions):
            self.findings.add(Question(choice, answers, template, **values))

    def refuse(self, row: int, field: str, message: object) -> None:
        """A problem in one field of a row, in the words that a form would use."""
        text = " ".join(message.messages) if isinstance(message, ValidationError) else str(message)
        if not row:
            self.findings.problem("%(text)s", text=text)
        elif column := self.sheet.column(field):
            template = gettext_noop("Row %(row)d, column %(column)s: %(text)s")
            self.findings.problem(template, row=row, column=column, text=text)
        else:
            self.findings.problem(gettext_noop("Row %(row)d: %(text)s"), row=row, text=text)

    def check_field(self, name: str, model: type[Record], model_field: str | None = None) -> None:
        """Hold a column to the limits of the field that it goes into."""
        target: Any = model._meta.get_field(model_field or name)
        longest = min(
            (each.limit_value for each in target.validators if isinstance(each, MaxLengthValidator)),
            default=0,
        )
        for row, value in self.sheet.values.get(name, {}).items():
            if not longest or len(value) > longest:
                self.check_value(row, name, target, value)

    def check_value(self, row: int, name: str, target: Any, value: object) -> None:
        try:
            target.run_validators(value)
        except ValidationError as error:
            self.refuse(row, name, error)


def _differs(old: object, new: object) -> bool:
    return (new.pk is None or new.pk != old) if isinstance(new, Ref) else new != old
