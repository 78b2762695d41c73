"""Adds the verdict to every recompute, and keeps the alerts in step with it."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Self

from django.conf import settings
from django.urls import reverse
from django.utils.translation import gettext as _

from fracas.choices import PhaseKind, Role
from fracas.models import Requirement
from growth.methods import Programme
from growth.methods.estimates import projection
from growth.models import Assessment
from growth.record import ClockedRecord

from .alerts import Cause, in_step, reconcile, record_causes
from .choices import SHORTFALLS, AlertKind
from .methods.forecast import forecast
from .methods.situation import Situation
from .models import Judgement, Plan
from .wording import sentence

USUAL_DEGRADATION = Plan._meta.get_field("degradation").default


@dataclass(frozen=True)
class Yardstick:
    """What a requirement's record is judged against."""

    baselines: Sequence[Plan]  # the one in force first
    extension_limit: float

    @classmethod
    def in_force(cls, requirement: Requirement) -> Self:
        return cls(list(Plan.baselines(requirement)[:2]), settings.FRACAS_EXTENSION_LIMIT)


def situation_of(
    record: ClockedRecord, requirement: Requirement, yardstick: Yardstick | None = None
) -> tuple[Situation, Plan | None]:
    yardstick = yardstick or Yardstick.in_force(requirement)
    plan, earlier = next(iter(yardstick.baselines), None), yardstick.baselines[1:]
    # The first baseline answers for the whole test; a later one restarts the alarm.
    restart = (
        record.time_at(plan.baselined_at.timestamp()) if plan and plan.baselined_at and earlier else None
    )
    last = max(
        (n for n, phase in enumerate(record.phases) if phase.kind == PhaseKind.DEVELOPMENTAL), default=-1
    )
    criterion: Any = requirement.criterion
    situation = Situation(
        programme=record.programme(requirement),
        target_mtbf=requirement.target_mtbf,
        confidence=requirement.confidence,
        plan=plan.growth_among([phase.kind for phase in record.phases]) if plan else None,
        criterion=criterion,
        baselined_at=restart,
        extension_limit=yardstick.extension_limit,
        extended_by=sum(phase.extension for phase in record.phases[: last + 1]),
        degradation=plan.degradation if plan else USUAL_DEGRADATION,
    )
    return situation, plan


def judgement_of(
    situation: Situation, requirement: Requirement, plan: Plan | None, assessment: Assessment
) -> Judgement:
    """Unsaved."""
    ahead = forecast(situation)
    return Judgement(
        plan=plan,
        verdict=situation.verdict.verdict,
        sentence=sentence(situation, requirement, assessment),
        figures=asdict(situation.verdict),
        forecast=ahead and asdict(ahead),
    )


def judge(record: ClockedRecord, assessments: dict[int, Assessment], **_signal: Any) -> Callable[[], None]:
    system, judgements, causes = record.system, {}, []
    timed = record_causes(system)
    for requirement in record.requirements:
        situation, plan = situation_of(record, requirement)
        result = judgement_of(situation, requirement, plan, assessments[requirement.pk])
        judgements[requirement.pk] = result
        about: dict[str, Any] = {
            "subject": requirement.pk,
            "requirement": requirement,
            "people": system.people(Role.ENGINEER, Role.MANAGER),
        }
        if result.verdict in SHORTFALLS:
            page = "dashboard" if result.verdict == "behind" else "alternatives"
            path = f"{reverse(page, args=[system.key])}?requirement={requirement.pk}"
            causes.append(
                Cause(
                    AlertKind.SHORTFALL, message=result.sentence, path=path, verdict=result.verdict, **about
                )
            )
        if result.verdict != "met" and (
            warning := potential_warning(record, requirement, situation.programme)
        ):
            causes.append(
                Cause(
                    AlertKind.GROWTH_POTENTIAL,
                    message=warning,
                    path=reverse("board", args=[system.key]),
                    **about,
                )
            )

    def store() -> None:
        for requirement_id, judgement in judgements.items():
            judgement.assessment = assessments[requirement_id]
            judgement.save(force_insert=True)
        # The clock's watch may have acted since these were read, and undoing that would tell people twice.
        current = timed if in_step(system, timed) else record_causes(system)
        reconcile(system, current + causes, AlertKind.values)

    return store


def potential_warning(record: ClockedRecord, requirement: Requirement, programme: Programme) -> str | None:
    """A warning if, when the last developmental phase ended, even every fix could not reach the target."""
    ended = [
        n
        for n, phase in enumerate(programme.phases)
        if phase.actual_end is not None and not phase.operational
    ]
    if not ended:
        return None
    found = projection(programme.as_at_end_of(ended[-1]).current_period())
    potential = found and found.growth_potential_mtbf
    if not potential or potential >= requirement.target_mtbf:
        return None
    return _(
        "At the end of %(phase)s the growth potential was %(potential)s against a target of %(target)s: "
        "it takes fixes for more modes, or more effective ones."
    ) % {
        "phase": record.phases[ended[-1]],
        "potential": record.system.level(potential, requirement.target_mtbf),
        "target": requirement.target,
    }
