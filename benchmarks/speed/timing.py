"""Times several pieces of work in turn, so that a busy machine slows them alike."""

import gc
import statistics
import time
import tracemalloc
from collections.abc import Callable

Work = Callable[[], object]


def in_turn(*works: Work, rounds: int = 7) -> list[float]:
    """The median seconds of each, after a round to warm up."""
    taken: list[list[float]] = [[] for _work in works]
    for _round in range(rounds + 1):
        for work, times in zip(works, taken, strict=True):
            gc.collect()  # before each, since it also empties the processor's caches
            began = time.perf_counter()
            work()
            times.append(time.perf_counter() - began)
    return [statistics.median(times[1:]) for times in taken]


def megabytes(work: Work) -> float:
    """The most that it has allocated at once, in Python and numpy."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()


def ms(seconds: float) -> str:
    return f"{1000 * seconds:,.{0 if seconds > 0.1 else 2 if seconds < 0.01 else 1}f} ms"


def percentile(values: list[float], share: float) -> float:
    return sorted(values)[min(len(values) - 1, int(share * len(values)))]
