"""An analysis written out: as JSON for programs, and in plain words for people."""

import textwrap
from typing import Any

from fracas.figures import beside, chance, exact, figure, percent, rounded_up
from fracas.reading.errors import listed, shown
from growth.methods.goodness_of_fit import SIGNIFICANCE
from growth.methods.power_law import FEWEST_FAILURES
from planning.methods import Monitor

from .analysis import Analysis

_TRENDS = {
    "improving": "Reliability is improving",
    "worsening": "Reliability is getting worse",
    "none": "No clear trend either way",
}


def as_json(analysis: Analysis) -> dict[str, Any]:
    log, fit, estimate = analysis.log, analysis.fit, analysis.demonstrated
    curve = fit or analysis.grouped_beta
    lower, upper = fit.crow_bounds if fit else (estimate.lower, estimate.upper)
    result = {
        "failures": estimate.failures,
        "test_time": estimate.length,
        "life_unit": log.life_unit,
        "termination": analysis.termination,
        "method": estimate.method,
        "demonstrated_mtbf": estimate.mtbf,
        "confidence": analysis.confidence,
        "grouped": estimate.grouped,
        "bounds": "crow" if curve else "chi_squared",
        "mtbf_lower": lower,
        "mtbf_upper": upper,
        "mtbf_at_least": None if curve else estimate.at_least,
        "beta": fit.beta if fit else analysis.grouped_beta,
        "beta_lower": fit and fit.beta_bounds.lower,
        "beta_upper": fit and fit.beta_bounds.upper,
        "lambda": fit and fit.lambda_,
        "growth_rate": fit.growth_rate if fit else analysis.grouped_beta and 1 - analysis.grouped_beta,
        **{
            name: fit and getattr(fit.tests, name)
            for name in ("trend", "laplace", "fit_rejected", "cvm", "cvm_critical")
        },
        "units": len(log.units),
        "clock": analysis.clock,
        "sheet": log.sheet,
        "time_column": log.time_column,
        "times": log.times,
    }
    if verdict := analysis.verdict:
        result |= {
            "target_mtbf": analysis.target,
            "verdict": verdict.verdict,
            "required_end": verdict.required_end,
            "best_chance": verdict.best_chance,
            "time_to_target": analysis.time_to_target,
            "outlook": _time_to_target(analysis),
        }
    return result | {"notes": _notes(analysis)}


def as_text(analysis: Analysis) -> str:
    log, fit, estimate = analysis.log, analysis.fit, analysis.demonstrated
    unit, level = _unit(analysis), percent(analysis.confidence)
    source = f"column {log.time_column}" + (f" of sheet {shown(log.sheet)}" if log.sheet else "")
    lines = [
        ("Read", f"{source}, as {'gaps between failures' if log.times == 'gaps' else 'cumulative times'}"),
        ("Failures", f"{estimate.failures:,}"),
        ("Test time", f"{exact(estimate.length)}{unit} ({analysis.termination}-terminated)"),
    ]
    if estimate.mtbf is None:
        lines.append(("Demonstrated MTBF", "no estimate without a failure"))
    else:
        curve = fit or analysis.grouped_beta
        method = "Crow-AMSAA, maximum likelihood, at the end of the test" if curve else "test time / failures"
        lines.append(("Demonstrated MTBF", f"{_mtbf(analysis)}{unit} ({method})"))
    if fit:
        (lower, upper), tests, significance = fit.crow_bounds, fit.tests, percent(SIGNIFICANCE)
        fitness = "The power law does not fit well" if tests.fit_rejected else "The power law is not rejected"
        lines += [
            ("MTBF bounds", f"{figure(lower)} to {figure(upper)}{unit} ({level} two-sided, Crow)"),
            ("Beta", f"{fit.beta:.4f} (below 1 is growth)"),
            (
                "Beta bounds",
                f"{fit.beta_bounds.lower:.4f} to {fit.beta_bounds.upper:.4f} ({level} two-sided, Crow)",
            ),
            ("Trend", f"{_TRENDS[tests.trend]} (Laplace {tests.laplace:.2f}, {significance} significance)"),
            (
                "Fit",
                f"{fitness} (Cramer-von Mises {tests.cvm:.3f} against {tests.cvm_critical:.3f}, "
                f"{significance} significance)",
            ),
        ]
    elif analysis.grouped_beta and estimate.lower and estimate.upper:
        bounds = f"{figure(estimate.lower)} to {figure(estimate.upper)}{unit}"
        lines.append(("MTBF bounds", f"{bounds} ({level} two-sided, Crow, approximate for grouped counts)"))
        lines.append(("Beta", f"{analysis.grouped_beta:.4f} (below 1 is growth)"))
    else:
        if estimate.lower and estimate.upper:
            bounds = f"{figure(estimate.lower)} to {figure(estimate.upper)}{unit}"
            lines.append(("MTBF bounds", f"{bounds} ({level} two-sided, chi-squared)"))
        if estimate.at_least:
            lines.append(
                ("MTBF at least", f"{figure(estimate.at_least)}{unit} ({level} one-sided, chi-squared)")
            )
    if analysis.verdict and analysis.target:
        lines.append(("Target", f"{exact(analysis.target)}{unit}"))
        lines.append(("Verdict", _verdict(analysis, analysis.verdict)))
        if outlook := _time_to_target(analysis):
            lines.append(("Time to target", outlook))
    table = [textwrap.fill(f"{label:<19}{text}", 120, subsequent_indent=" " * 19) for label, text in lines]
    notes = [textwrap.fill(f"- {note}", 120, subsequent_indent="  ") for note in _notes(analysis)]
    return "\n".join(table + (["", "Notes", *notes] if notes else []))


def _unit(analysis: Analysis) -> str:
    return f" {analysis.log.life_unit}" if analysis.log.life_unit else ""


def _mtbf(analysis: Analysis) -> str:
    mtbf = analysis.demonstrated.mtbf or 0.0
    return figure(mtbf) if analysis.target is None else beside(mtbf, analysis.target)


def _verdict(analysis: Analysis, result: Monitor) -> str:
    by_bound = result.rule == "demonstration"
    judged = f"the {percent(analysis.confidence)} lower bound" if by_bound else "the demonstrated MTBF"
    if result.required_end is None:
        return f"{result.verdict}: {judged} reaches the target."
    text = (
        f"{result.verdict}: {judged} is below the target. Reaching it takes a test of "
        f"{rounded_up(result.required_end)}{_unit(analysis)} in all, with no further failure."
    )
    if result.best_chance is None or result.limit is None:
        return text
    if result.required_end > result.limit:
        return f"{text} That would extend the test by more than half."
    return f"{text} The best chance of meeting the target by running on is {chance(result.best_chance)}."


def _time_to_target(analysis: Analysis) -> str | None:
    if analysis.fit is None or analysis.target is None:
        return None
    if analysis.fit.mtbf >= analysis.target:
        return "already reached"
    if analysis.time_to_target is None:
        return "not reached on this trend"
    return f"{rounded_up(analysis.time_to_target)}{_unit(analysis)} in all, if this trend holds"


def _notes(analysis: Analysis) -> list[str]:
    log, estimate, verdict = analysis.log, analysis.demonstrated, analysis.verdict
    notes = []
    if analysis.termination == "failure":
        notes.append(
            "No end was given or found, so the test ends at the last failure. "
            "If it ran on, give --end: time without a failure raises the MTBF."
        )
    elif len(log.units) == 1 and not log.units[0].ended:
        notes.append(f"No end was given or found, so the test ends at row {log.units[0].entries[-1].row}.")
    if analysis.clock != "single":
        rule = (
            "are put on one time line by date"
            if analysis.clock == "by_date"
            else "count as running side by side"
        )
        notes.append(f"The {len(log.units):,} units {rule}. Test time and beta are for all of them together.")
    if estimate.at_zero:
        rows = [unit.entries[n].row for unit in log.units for n in unit.failures if unit.test_times[n] == 0]
        notes.append(f"A failure at time zero is counted, but no curve can use it: row {listed(rows)}.")
    if analysis.fit is None and analysis.grouped_beta is None and estimate.failures:
        few = estimate.failures - estimate.at_zero < FEWEST_FAILURES
        why = "it needs three failures after time zero" if few else "every failure is at the very end"
        why = "every failure is in the first interval or the last" if estimate.grouped and not few else why
        notes.append(f"No growth curve can be fitted: {why}. The MTBF is test time / failures.")
    if verdict and verdict.rule == "demonstration":
        notes.append(
            "With fewer than three failures the verdict goes by the lower bound. That asks more than "
            "the point estimate does, so a third failure can improve the verdict."
        )
    if verdict and verdict.hangs_on_early_failure:
        notes.append("The verdict hangs on one very early failure: without it in the fit, it would differ.")
    return notes + [str(note) for note in log.notes]
