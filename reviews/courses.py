"""The alternatives to a shortfall as rows, for their page and the review report alike."""

from dataclasses import dataclass
from datetime import date
from decimal import ROUND_CEILING, Context
from typing import Any
from urllib.parse import urlencode

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fracas import figures
from fracas.models import System
from planning.choices import Course
from planning.deciding import Choices
from planning.methods import alternatives as options
from planning.methods.forecast import Forecast, forecast


@dataclass(frozen=True)
class Row:
    label: str
    end: float | None = None
    finish: date | None = None
    mtbf: float | None = None
    chance: float | None = None
    accept: dict[str, Any] | None = None  # what the address of its Accept button says
    note: str = ""

    @property
    def query(self) -> str:
        return urlencode(self.accept or {})


def courses(choices: Choices) -> dict[str, list[Row]]:
    """Every group of rows but the demonstrations, which depend on a confidence."""
    situation, limit = choices.situation, choices.situation.verdict.limit or 0
    ahead, extensions = forecast(situation), options.extensions(situation)
    if extensions and situation.growth_period.last and limit > extensions[0].end:
        # The rows for a few further failures can all be long shots where running to the limit is not.
        to_limit = forecast(situation.extended_to(limit))
        extensions += [options.Extended(to_limit.end, to_limit.mtbf, to_limit.chance)] if to_limit else []
    carry_on = ahead and Row(
        _("Change nothing"), ahead.end, choices.finish(ahead.end), ahead.mtbf, ahead.chance
    )
    return {
        "carry_on": [carry_on] if carry_on else [],
        "extend": [extended(choices, each) for each in extensions],
        "units": _more_units(choices, extensions),
        "fix": _fixes(choices),
        "redesign": _redesigns(choices),
        "other": _other_courses(choices, ahead),
    }


def extended(choices: Choices, option: options.Extended, label: str = "") -> Row:
    situation, result = choices.situation, choices.situation.verdict
    if option.further is None:
        to_limit = situation.growth_period.last or option.end == result.limit
        label = label or (_("To the limit") if to_limit else _("To the required end"))
    elif option.further == 0:
        label = label or _("No further failure")
    else:
        count = ngettext("%(count)d further failure", "%(count)d further failures", option.further) % {
            "count": option.further
        }
        label = label or (
            _("%(count)s, earliest end") if option.when == "now" else _("%(count)s, safe end")
        ) % {"count": count}
    accept = {"course": Course.EXTEND, "end": option.end} if option.end > (result.planned_end or 0) else None
    note = _("Past the limit.") if result.limit and option.end > result.limit else ""
    if option.further is None and situation.growth_period.last:
        note = _("The result is the middle of the simulated outcomes.")
    return Row(label, option.end, choices.finish(option.end), option.mtbf, option.chance, accept, note)


def _more_units(choices: Choices, extensions: list[options.Extended]) -> list[Row]:
    """The same test time, and so the same figures, sooner."""
    if not extensions or not choices.units or choices.system.one_shot:
        return []
    best = max(extensions, key=lambda each: each.chance or 0)
    return [
        Row(
            _("%(total)d units in place of %(units)d")
            % {"total": choices.units + more, "units": choices.units},
            best.end,
            choices.finish(best.end, more),
            best.mtbf,
            best.chance,
            {"course": Course.ADD_UNITS, "end": best.end, "units": more},
        )
        for more in sorted({1, 2, choices.units})
    ]


def _fixes(choices: Choices) -> list[Row]:
    fixes = options.fewest_fixes(choices.situation)
    if fixes is None:
        return []
    modes = "; ".join(choices.mode_names(fixes))
    count = {"count": len(fixes.modes)}
    label = ngettext("Fix %(count)d mode", "Fix %(count)d modes", len(fixes.modes)) % count
    if not fixes.enough:
        label = _("Even every fix (%(count)d) falls short") % count
    return [Row(label, choices.record.now, None, fixes.mtbf, fixes.chance, {"course": Course.FIX}, modes)]


def _redesigns(choices: Choices) -> list[Row]:
    rows = []
    for option in choices.redesigns():
        said = {
            "needed": figures.figure(option.needed),
            "now": figures.exact(choices.plan.ms if option.change == "ms" else choices.plan.fef)
            if choices.plan
            else "",
        }
        if option.needed > 1:
            rows.append(Row(_beyond_one(option.change), note=_("Out of reach.")))
            continue
        label = {
            "fef": _("Fix effectiveness of %(needed)s, not %(now)s"),
            "ms": _("Management strategy of %(needed)s, not %(now)s"),
            "cap": _("An added CAP and a phase to verify it, with fix effectiveness of %(needed)s"),
        }[option.change] % said
        if option.plan is None:
            rows.append(Row(label, note=_("Out of reach.")))
        else:
            end, accept = option.plan.ends[-1], {"course": Course.REDESIGN, "change": option.change}
            rows.append(
                Row(label, end, choices.finish(end), option.plan.last_tested_mtbf, option.chance, accept)
            )
    return rows


def _beyond_one(change: str) -> str:
    return {
        "fef": _("Even perfect fixes would not be enough alone"),
        "ms": _("Even a fix for every mode would not be enough alone"),
        "cap": _("Even an added CAP with perfect fixes would not be enough"),
    }[change]


def _other_courses(choices: Choices, ahead: Forecast | None) -> list[Row]:
    reallocate = Row(
        _("Reallocate resources"),
        accept={"course": Course.REALLOCATE},
        note=_("Move people or money to this system's fixes. Its effect shows once a new plan assumes it."),
    )
    review = Row(_("Review the requirement"), accept={"course": Course.REVIEW})
    if ahead and ahead.safe_mtbf:
        note = _("A target at this level would be met at the planned end with this chance.")
        over = ahead.end <= choices.record.now
        review = Row(
            review.label,
            ahead.end,
            choices.finish(ahead.end),
            _rounded_down(ahead.safe_mtbf, choices.system),
            1.0 if over else 0.8,
            review.accept,
            note,
        )
    return [reallocate, review]


def _rounded_down(mtbf: float, system: System) -> float:
    """A level to be taken as a target. Rounded to the nearest, it could be just out of reach."""
    if system.one_shot:  # a reliability is written with three digits of what it lacks of 1
        return 1 / float(Context(prec=3, rounding=ROUND_CEILING).create_decimal(f"{1 / mtbf:.12g}"))
    return -figures.ceiling(-mtbf)


def demonstrations(choices: Choices, designs: list[options.Demonstration], confidence: float) -> list[Row]:
    rows = []
    for design in designs:
        label = ngettext(
            "%(length)s, %(count)d failure allowed", "%(length)s, %(count)d failures allowed", design.allowed
        )
        label %= {"length": choices.system.amount(design.length), "count": design.allowed}
        accept = {"course": Course.DEMONSTRATE, "allowed": design.allowed, "confidence": confidence}
        end = choices.record.now + design.length
        enough = confidence >= choices.requirement.confidence
        note = "" if enough else _("Below the requirement's confidence.")
        rows.append(
            Row(
                label,
                end,
                choices.finish(end),
                choices.requirement.target_mtbf,
                design.chance,
                accept if enough else None,
                note,
            )
        )
    return rows
