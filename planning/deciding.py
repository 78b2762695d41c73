"""What accepting each alternative does to the record. Only a manager gets this far."""

import math
from contextlib import nullcontext
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any, cast

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.text import get_text_list
from django.utils.translation import gettext as _

from fracas import figures
from fracas.choices import Design, PhaseKind, Role, Strategy
from fracas.models import Notice, Phase, Requirement, changing, snapshot
from growth import findings, methods
from growth.methods import InvalidInput
from growth.methods.periods import growth_phases
from growth.record import ClockedRecord

from .baselining import new_draft
from .choices import AlertKind, AlertState, Course
from .designs import Terms
from .judging import Yardstick, situation_of
from .methods import alternatives
from .methods.forecast import belief
from .methods.redesign import Redesign, redesigns
from .models import Alert, Decision, Plan, PlannedPhase
from .wording import sentence, translated

FURTHEST_DAYS = 36_500


@dataclass(frozen=True)
class Proposal:
    """One alternative in the words that the manager accepts, with what accepting it will store."""

    course: Course
    terms: str = ""
    end: float | None = None
    chance: float | None = None
    draft: Plan | None = None
    phases: tuple[Phase, ...] = ()  # to be saved in this order


class Choices:
    """The alternatives for one requirement: as things are now, or for a given record, yardstick and day."""

    def __init__(
        self,
        requirement: Requirement,
        record: ClockedRecord | None = None,
        yardstick: Yardstick | None = None,
        today: date | None = None,
    ) -> None:
        with nullcontext() if record and yardstick else snapshot():
            self.record = record or ClockedRecord(requirement.system_id)
            self.situation, self.plan = situation_of(self.record, requirement, yardstick)
        self.today = today or timezone.localdate(timezone=requirement.system.zone)
        self.requirement, self.system = requirement, requirement.system
        self.sentence = sentence(self.situation, requirement)
        self.units = sum(unit.on_test for unit in self.record.units)

    @cached_property
    def pace(self) -> float | None:
        return findings.pace(self.record)

    def finish(self, end: float | None, more_units: int = 0) -> date | None:
        """The day on which the test reaches `end` at the current pace, with the plan's pauses."""
        if end is None or not self.pace or (more_units and not self.units):
            return None
        pace = self.pace * (1 + more_units / self.units) if more_units else self.pace
        ended = [phase.kind for phase in self.record.phases if phase.ended_at]
        days = max(0.0, end - self.record.now) / pace + (self.plan.days_paused(ended) if self.plan else 0)
        return self.today + timedelta(days=math.ceil(days)) if days < FURTHEST_DAYS else None

    def extend(self, end: float, more_units: int = 0) -> Proposal:
        situation, planned = self.situation, self.situation.programme.planned_end
        if situation.phase_to_lengthen is None or planned is None:
            raise ValidationError(_("No developmental phase is open, so there is none to extend."))
        if end <= planned and not more_units:
            raise ValidationError(
                _("The test is planned to %(end)s already.") % {"end": self.system.amount(planned)}
            )
        try:
            chance = alternatives.what_if(situation, end).chance
        except InvalidInput as error:
            raise ValidationError(translated(error)) from None
        phases = []
        for number, gain in situation.lengthenings(end).items():
            phases.append(phase := self.record.phases[number])
            phase.extension = round(phase.extension + gain, 6)
        said = {
            "phase": get_text_list([str(phase) for phase in phases], _("and")),
            "old": self.system.amount(planned),
            "new": self.system.amount(end),
            "units": more_units,
        }
        moves = _("The end of developmental testing moves from %(old)s to %(new)s, by lengthening %(phase)s.")
        terms = (moves if end > planned else _("Developmental testing still ends at %(old)s.")) % said
        if more_units:
            terms += " " + _("Units to be added: %(units)d.") % said
        if end > (situation.verdict.limit or math.inf):
            terms += " " + _("That is past the limit of %(limit)s.") % {
                "limit": self.system.amount(situation.verdict.limit or 0)
            }
        return Proposal(
            Course.ADD_UNITS if more_units else Course.EXTEND, terms, end, chance, phases=tuple(phases)
        )

    def fix(self) -> Proposal:
        fixes = alternatives.fewest_fixes(self.situation)
        if fixes is None:
            raise ValidationError(_("There is no projection for delayed fixes in this period."))
        terms = _("Put in the fixes for %(modes)s. Projected %(measure)s: %(level)s.") % {
            "modes": ", ".join(self.mode_names(fixes)),
            "measure": self.system.measure,
            "level": self.system.level(fixes.mtbf, self.requirement.target_mtbf),
        }
        return Proposal(Course.FIX, terms, chance=fixes.chance)

    def mode_names(self, fixes: alternatives.Fixes) -> list[str]:
        return [str(self.record.modes[cast(int, mode)]) for mode in fixes.modes]

    def demonstrate(self, allowed: int, confidence: float) -> Proposal:
        if not alternatives.may_demonstrate(self.situation):
            raise ValidationError(
                _(
                    "A demonstration is for a last period with under three failures, "
                    "or a test that has ended short."
                )
            )
        if confidence < self.requirement.confidence:
            raise ValidationError(
                _("The requirement asks for %(level)s confidence.")
                % {"level": figures.percent(self.requirement.confidence)}
            )
        length = alternatives.demonstrations(self.situation, confidence)[allowed].length
        design = Design.NONPARAMETRIC if self.system.one_shot else Design.EXPONENTIAL
        return self.run(Terms(design, length, allowed, confidence))

    def run(self, test: Terms) -> Proposal:
        """Start a demonstration now. The phase under test ends; one that has not begun waits."""
        phases, place = self.record.phases, len(self.record.ends)
        if not phases:
            raise ValidationError(_("A demonstration follows development. Add a phase for that first."))
        # The last developmental phase ends even if it has not begun: the demonstration takes its place.
        last = len(growth_phases(self.situation.programme.phases)) - 1
        running = place in (last, *self.situation.periods[-1].phases)
        ending = phases[place : place + running]
        waiting = phases[place + len(ending) :]
        before = [*phases[: place + len(ending)], *(unjudged := self._since_the_last_phase())]
        for phase in ending:
            phase.ended_at = timezone.now()
        position = before[-1].position + 1
        for later, phase in enumerate(waiting, start=position + 1):
            phase.position = max(phase.position, later)
        demonstration = Phase(
            system=self.system,
            position=position,
            name=_("Demonstration %(number)d")
            % {"number": 1 + sum(each.kind == PhaseKind.DEMONSTRATION for each in phases)},
            kind=PhaseKind.DEMONSTRATION,
            strategy=Strategy.FIND,
            planned_length=test.length,
            allowed_failures=test.allowed,
            design=test.design,
            units_needed=test.units,
            time_per_unit=test.time_per_unit,
            requirement=self.requirement,
            started_on=timezone.localdate(timezone=self.system.zone),
        )
        said = {
            "length": self.system.amount(test.length),
            "allowed": test.allowed,
            "target": self.requirement.statement,
            "level": figures.percent(test.confidence),
            "design": Design(test.design).label,
            "units": test.units,
            "each": self.system.amount(test.time_per_unit or 0),
            "phase": ending and ending[0],
        }
        terms = [
            _("A demonstration of %(length)s starts now. Failures allowed: %(allowed)d."),
            test.units and _("Units needed: %(units)d, each running %(each)s."),
            not self.system.one_shot and _("It counts from each unit's last meter."),
            _("Passing it shows %(target)s with %(level)s confidence (%(design)s)."),
            ending and _("%(phase)s ends now, for every requirement."),
            unjudged and _("The running since the last phase ended is kept apart, and is not judged."),
        ]
        # The forecast is of a constant failure rate, which a test unit by unit does not assume.
        known = None if test.units else belief(self.situation.stopped_now())
        return Proposal(
            Course.DEMONSTRATE,
            " ".join(each % said for each in terms if isinstance(each, str)),
            round(self.record.now + test.length, 6),
            known.passes(test.length, test.allowed) if known else None,
            phases=(*ending, *unjudged, *reversed(waiting), demonstration),
        )

    def _since_the_last_phase(self) -> list[Phase]:
        """A phase for what was run after all had ended, which would otherwise fall into the next."""
        record = self.record
        if not record.phases or len(record.ends) < len(record.phases):
            return []
        run = round(record.now - record.ends[-1], 6)
        if not run and not (record.reported.phases == len(record.phases)).any():
            return []
        return [
            Phase(
                system=self.system,
                position=record.phases[-1].position + 1,
                name=_("Between tests"),
                kind=PhaseKind.TRAINING,
                strategy=Strategy.FIND,
                planned_length=run or 1,
                ended_at=timezone.now(),
            )
        ]

    def redesigns(self) -> list[Redesign]:
        """Running since the last phase ended comes before the added CAP: it verifies none of its fixes."""
        programme = self.situation.programme
        unjudged = [
            methods.Phase(phase.length, operational=True, judged=False, actual_end=programme.now)
            for phase in self._since_the_last_phase()
        ]
        if not unjudged:
            return redesigns(self.situation)
        longer = replace(programme, phases=(*programme.phases, *unjudged))
        return redesigns(replace(self.situation, programme=longer))

    def redesign(self, change: str) -> Proposal:
        found = next((each for each in self.redesigns() if each.change == change), None)
        if found is None or found.plan is None:
            raise ValidationError(_("That change alone cannot reach the target."))
        unjudged = self._since_the_last_phase()
        draft = self._draft(found, found.plan, unjudged)
        terms = _(
            "A new draft plan opens, with initial %(measure)s %(initial)s, management strategy %(ms)s "
            "and fix effectiveness %(fef)s. It takes effect when it is baselined."
        ) % {
            "measure": self.system.measure,
            "initial": self.system.level(found.plan.initial_mtbf),
            "ms": figures.exact(draft.ms),
            "fef": figures.exact(draft.fef),
        }
        if unjudged:
            terms += " " + _("The running since the last phase ended is kept apart, and is not judged.")
        return Proposal(Course.REDESIGN, terms, chance=found.chance, draft=draft, phases=tuple(unjudged))

    def _draft(self, found: Redesign, plan: Any, unjudged: list[Phase]) -> Plan:
        draft = new_draft(self.requirement, self.plan)
        names = {"fef": _("More effective fixes"), "ms": _("Fixes for more modes"), "cap": _("An added CAP")}
        draft.name, draft.ms, draft.fef = names[found.change], plan.ms, plan.fef
        draft.set_levels(plan.initial_mtbf, plan.goal_mtbf)
        rows = draft.rows + [PlannedPhase(each.name, each.length, each.kind) for each in unjudged]
        if found.added_phase is not None:
            rows.insert(found.added_phase, PlannedPhase(_("Verification"), 0.0))
        draft.rows = [
            replace(
                row,
                # A fixed-length test keeps its length, and so the failures that it allows, if it has run on.
                length=row.length if phase.operational else round(phase.length, 6),
                cap=phase.cap,
                lag=row.lag if phase.lag else 0.0,
            )
            for row, phase in zip(rows, found.phases, strict=True)
        ]
        return draft

    def accept(self, proposal: Proposal, by: User, reason: str) -> Decision:
        """Store the decision and its effect. Build these choices inside the same `changing` block."""
        with changing(self.system.pk):
            for phase in proposal.phases:
                phase.save(by=by, reason=f"{proposal.course.label}: {reason}")
            if proposal.draft:
                proposal.draft.save(by=by, reason=reason)
            alert = (
                Alert.standing(self.system)
                .filter(kind=AlertKind.SHORTFALL, subject=self.requirement.pk)
                .first()
            )
            decision = Decision(
                system=self.system,
                requirement=self.requirement,
                alert=alert,
                course=proposal.course,
                situation=self.sentence,
                terms=proposal.terms,
                accepted_end=proposal.end,
                chance=proposal.chance,
                draft=proposal.draft,
                reason=reason,
                decided_by=by,
            )
            decision.save(by=by, reason=reason)
            if alert and alert.state == AlertState.OPEN:
                alert.acknowledge(by, f"{decision}: {reason}")
            people = [user for user in self.system.people(Role.ENGINEER, Role.MANAGER) if user != by]
            text = _("%(who)s decided: %(course)s. %(terms)s") % {
                "who": by,
                "course": decision,
                "terms": decision.terms,
            }
            Notice.post(self.system, people, text.strip(), decision.get_absolute_url(), event="decision")
        return decision
