"""The growth mathematics against SurPyval, bare numpy and, if it is installed, the reliability package."""

from functools import partial
from importlib import import_module
from importlib.util import find_spec

import numpy as np

from growth.methods import crow_amsaa, crow_bounds, crow_extended
from growth.methods.checks import Floats

from ..simulation import Report
from .timing import in_turn, megabytes, ms

END = 100_000.0


def run(report: Report) -> None:
    report.table("Fit, exact bounds and projection", "Ours", "Allocated", "SurPyval", "Ratio", "Target")
    costs = []
    for failures, modes, target in ((10_000, 200, 15), (100_000, 2_000, 300)):
        ours, theirs, memory = _projection(failures, modes)
        costs.append((ours, memory))
        report.row(
            f"{failures:,} failures, {modes:,} modes",
            ms(ours),
            f"{memory:.2f} MB",
            ms(theirs),
            f"{theirs / ours:.0f}×",
            f"{target}×",
        )
        report.target(theirs / ours >= target, f"{target} times SurPyval at {failures:,} failures")
    in_step = all(more <= 12 * less for less, more in zip(*costs, strict=True))
    report.target(in_step, "ten times the failures at twelve times the cost")

    times = _times(100_000)
    ours, bare = in_turn(partial(crow_amsaa, times, END), lambda: np.log(times).sum(), rounds=31)
    report.table("Point fit of 100,000 failures", "Time", "÷ numpy")
    report.row("numpy's log and sum", ms(bare), "1")
    report.row("Ours", ms(ours), f"{ours / bare:.2f}")
    report.target(ours <= 2 * bare, "a point fit within twice numpy's log and sum")
    if find_spec("reliability"):
        fit = import_module("reliability.Repairable_systems").reliability_growth
        (theirs,) = in_turn(partial(fit, times, model="Crow-AMSAA", show_plot=False, print_results=False))
        report.row("The reliability package", ms(theirs), f"{theirs / bare:.0f}")


def _times(failures: int) -> Floats:
    return np.sort(END * np.random.default_rng(1).random(failures) ** (1 / 0.7))


def _projection(failures: int, count: int) -> list[float]:
    """Both are given lists of mode names, as SurPyval needs, and must agree."""
    model = import_module("surpyval.recurrent").CrowAMSAA
    times = _times(failures)
    modes = [f"BD{n}" if n else "A" for n in np.random.default_rng(2).integers(count, size=failures).tolist()]
    classes, fefs = [mode[:2] for mode in modes], dict.fromkeys(set(modes) - {"A"}, 0.7)
    events, ended, named = np.append(times, END), np.append(np.zeros(failures, int), 1), [*modes, None]
    results = {}

    def ours() -> None:
        crow_bounds.time_terminated.cache_clear()
        lower = crow_amsaa(times, END).mtbf_bounds(0.9).lower
        results["ours"] = lower, crow_extended(times, classes, modes, fefs, END).projected_mtbf

    def theirs() -> None:
        lower = np.ravel(model.fit(events, c=ended).mtbf_cb(END, 0.1, method="crow"))[0]
        results["theirs"] = lower, model.projection(events, named, fefs, c=ended).projected_mtbf

    taken = in_turn(ours, theirs, rounds=5 if failures < 50_000 else 3)
    np.testing.assert_allclose(np.array(results["ours"]), np.array(results["theirs"]), rtol=1e-5)
    return [*taken, megabytes(ours)]
