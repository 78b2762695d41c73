"""A report's one set of figures, worked out from its inputs by the functions that the dashboard uses."""

from dataclasses import asdict
from datetime import date, datetime
from functools import cached_property
from typing import Any

import numpy as np

from fracas.models import Requirement
from growth import findings
from growth.methods import MethodError
from growth.methods.demonstrated import tally
from growth.methods.discrete import crow_discrete
from growth.methods.grouped import crow_amsaa_grouped
from growth.recompute import assess
from planning.choices import SHORTFALLS
from planning.deciding import Choices
from planning.judging import Yardstick, judgement_of, potential_warning, situation_of
from planning.methods import alternatives

from .. import cautions, comparison, courses
from ..plan_picture import plan_picture
from .changes import Changes
from .inputs import Inputs, Row
from .restoring import Restored


class Review:
    """Build and use it inside `without_database()`."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.tables = inputs, inputs.record
        self.restored = Restored(inputs.record)
        self.system, self.record = self.restored.system, self.restored.record
        self.cut_off = date.fromisoformat(inputs.cut_off)
        self.findings = findings.of_system(self.record)
        self.changes = Changes(inputs.previous, self.restored) if inputs.previous else None
        self.cases = [Case(self, requirement) for requirement in self.record.requirements]

    def figures(self) -> Row:
        """What is frozen beside the inputs, and confirmed from them. Levels are MTBFs, as inside."""
        return {"findings": self.findings, "cases": [case.figures() for case in self.cases]}


class Case:
    """One requirement's part of the review."""

    def __init__(self, review: Review, requirement: Requirement) -> None:
        self.requirement, self.review, record = requirement, review, review.record
        self.baselines = review.restored.baselines(requirement)
        yardstick = Yardstick(self.baselines, review.inputs.extension_limit)
        self.choices = Choices(requirement, record, yardstick, review.cut_off)
        self.situation, self.plan = self.choices.situation, self.choices.plan
        self.assessment = assess(record, requirement)
        self.judgement = judgement_of(self.situation, requirement, self.plan, self.assessment)
        self.judgement.assessment = self.assessment
        self.estimates: Row = self.assessment.estimates
        self.details: Row = self.assessment.details or {}
        self.shown: Row = self.estimates["current"]["demonstrated"]
        self.projection: Row = self.estimates["projection"] or {}
        self.result: Row = self.judgement.figures
        self.forecast: Row = self.judgement.forecast or {}
        self.split = review.changes.split(requirement.pk) if review.changes else None
        self.picture: Row = {}
        if self.plan:
            limits = review.restored.risk_limits
            self.picture = plan_picture(self.plan, self.judgement, review.findings, limits, review.cut_off)

    @cached_property
    def cautions(self) -> list[str]:
        found = cautions.verdict_cautions(self.judgement, self.requirement)
        if self.judgement.verdict != "met":
            programme = self.situation.programme
            found += filter(None, [potential_warning(self.review.record, self.requirement, programme)])
        return found + cautions.fit_cautions(self.estimates)

    @property
    def rebaselined_since(self) -> bool:
        """Whether the plan in force replaced another only after the cut-off."""
        at = self.plan.baselined_at if self.plan and self.baselines[1:] else None
        return at is not None and at > datetime.fromisoformat(self.review.inputs.cut_at)

    @cached_property
    def unrescored_verdict(self) -> str | None:
        """The verdict had nothing been rescored since the last report."""
        if not (self.review.changes and self.split):
            return None
        restored = self.review.changes.unrescored
        requirement = restored.requirements[self.requirement.pk]
        yardstick = Yardstick(restored.baselines(requirement), self.review.inputs.extension_limit)
        return situation_of(restored.record, requirement, yardstick)[0].verdict.verdict

    @property
    def unlikely(self) -> bool:
        return cautions.unlikely(self.judgement)

    @cached_property
    def courses(self) -> dict[str, list[courses.Row]]:
        """The alternatives, where there is a shortfall to mend or one is likely."""
        if self.judgement.verdict not in SHORTFALLS and not self.unlikely:
            return {}
        found, confidence = courses.courses(self.choices), self.requirement.confidence
        if alternatives.may_demonstrate(self.situation):
            designs = alternatives.demonstrations(self.situation, confidence)
            found["demonstrate"] = courses.demonstrations(self.choices, designs, confidence)
        return found

    @cached_property
    def counted_fit(self) -> Any:
        """The curve, with its chi-squared test, where failures are known only by their trial or window."""
        period = self.situation.programme.current_period()
        if self.estimates["fits"] or not (period.length and tally(period).has_curve):
            return None
        ends = comparison.interval_ends(period) if period.trials is None else period.trials
        try:
            if ends is None:
                return None
            counts = comparison.counts_within(period, ends)
            if period.trials is None:
                return crow_amsaa_grouped(ends, counts).fit
            return crow_discrete(np.diff(ends, prepend=0), counts).fit
        except MethodError:
            return None

    def summary(self) -> Row:
        """What the next report compares itself with."""
        return {
            "id": self.requirement.pk,
            "name": self.requirement.name,
            "target_mtbf": self.requirement.target_mtbf,
            "lowest_severity": self.requirement.lowest_severity,
            "plan": self.plan and self.plan.number,
            "verdict": self.judgement.verdict,
            "test_time": self.assessment.test_time,
            "failures": self.assessment.failures,
            "demonstrated_mtbf": self.assessment.demonstrated_mtbf,
            "projected_mtbf": self.projection.get("projected_mtbf"),
            "chance": self.forecast.get("chance"),
        }

    def figures(self) -> Row:
        return {
            "summary": self.summary(),
            "estimates": self.estimates,
            "details": self.details,
            "verdict": self.result,
            "forecast": self.forecast,
            "counted_fit": self.counted_fit and asdict(self.counted_fit),
            "risks": {risk.item: risk.value for _label, risk in self.picture.get("risks", [])},
            "steps": [row["level"] for row in self.picture.get("rows", [])],
            "alternatives": {
                group: [{"end": row.end, "mtbf": row.mtbf, "chance": row.chance} for row in rows]
                for group, rows in self.courses.items()
            },
            "change": self.split and asdict(self.split) | {"unrescored_verdict": self.unrescored_verdict},
        }
