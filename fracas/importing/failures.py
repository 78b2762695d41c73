"""What a row says of its failure besides when it happened: the report, the score and the mode."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from ..choices import Score
from ..models import Failure
from ..models.unit import in_the_past
from ..reading.errors import listed
from ..reading.lines import Line
from .names import Modes, Subsystems
from .plan import Plan, Ref, Values

_AS_THEY_ARE = ("part", "reported_severity", "symptoms", "conditions", "repair", "repair_hours")


def check_dates(plan: Plan) -> None:
    for line in plan.sheet.lines:
        try:
            line.when = line.when and in_the_past(line.when, "date")
        except ValidationError as error:
            plan.refuse(line.row, "date", error)


class Reports:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.sheet = plan, plan.sheet
        self.subsystems = Subsystems(plan)
        self.modes = Modes(plan, self.subsystems)
        self.links: dict[str, dict[int, Ref]] = {"mode_id": {}, "subsystem_id": {}}
        self.columns = {name: self.sheet.values[name] for name in _AS_THEY_ARE if name in self.sheet.values}
        self.wordless, self.scored = _("Imported with no description."), _("As scored in the imported file.")
        for name in ("description", "score_reason", *_AS_THEY_ARE):
            plan.check_field(name, Failure)

    def description(self, line: Line) -> str:
        words: str = self.sheet.get("description", line.row)
        if not self.plan.system.one_shot and (article := self.sheet.get("article", line.row)):
            return f"{article}: {words or self.wordless}"  # its unit, where all share one clock
        return words or self.wordless

    def link(self, lines: list[Line]) -> None:
        """Find the modes and subsystems of the failures that will be stored."""
        half_scored = []
        for line in {line.row: line for line in lines}.values():
            row = line.row
            if mode := self.modes.get(row):
                self.links["mode_id"][row] = mode
            if subsystem := self.subsystems.get(row):
                self.links["subsystem_id"][row] = subsystem
            if self._score(line) == Score.UNSCORED and (
                self.sheet.get("relevant", row) or self.sheet.get("charged_to", row)
            ):
                half_scored.append(row)
        if half_scored:
            template = gettext_noop(
                "A score needs the relevance, the severity and what the failure is charged to. "
                "Rows that lack one stay unscored, and count: %(rows)s."
            )
            self.plan.findings.note(template, rows=listed(sorted(half_scored)))
        if "root_cause" in self.sheet.values:
            causes = self.sheet.values["root_cause"]
            if rows := sorted(
                {line.row for line in lines if line.row in causes} - self.links["mode_id"].keys()
            ):
                template = gettext_noop(
                    "A root cause belongs to a mode. It is left out of rows with none: %(rows)s."
                )
                self.plan.findings.note(template, rows=listed(rows))

    def values(self, line: Line) -> Values:
        row, sheet = line.row, self.sheet
        values: Values = {"description": self.description(line)}
        for columns in (self.columns, self.links):
            values |= {name: column[row] for name, column in columns.items() if row in column}
        score, severity = self._score(line), sheet.get("severity", row)
        if score == Score.UNSCORED:
            return {"reported_severity": severity} | values
        return values | {
            "score": score,
            "severity": severity,
            "charged_to": sheet.get("charged_to", row),
            "score_reason": sheet.get("score_reason", row, self.scored),
            "scored_by_id": self.plan.member.user_id,
            "scored_at": self.plan.now,
        }

    def _score(self, line: Line) -> str:
        if line.event == "excluded":
            return Score.NOT_RELEVANT.value
        whole = all(self.sheet.get(name, line.row) for name in ("relevant", "severity", "charged_to"))
        return Score.RELEVANT.value if whole else Score.UNSCORED.value
