"""Finds the tolerance at which a peer just reaches the accuracy, so that it is not timed doing more than that."""

from collections.abc import Callable
from typing import NamedTuple

from ..timing import fastest

ACCURACY = 1e-3
STEP = 4.0
MOST_STEPS = 10
BISECTIONS = 2


class Trial(NamedTuple):
    """One run of a peer. It is `capped` if it stopped at a limit, so that a smaller tolerance would not help."""

    seconds: float
    error: float
    capped: bool = False


def seconds_to_accuracy(run: Callable[[float], Trial], loosest: float) -> float | None:
    """The least time of any run within `ACCURACY`; None if no tolerance gives one."""
    tolerance, trial = loosest, run(loosest)
    for _ in range(MOST_STEPS):
        if trial.error <= ACCURACY or trial.capped:
            break
        tolerance /= STEP
        trial = run(tolerance)
    if trial.error > ACCURACY:
        return None
    best, step = trial.seconds, STEP
    for _ in range(BISECTIONS):
        step **= 0.5
        trial = run(tolerance * step)
        if trial.error <= ACCURACY:
            best, tolerance = min(best, trial.seconds), tolerance * step
    again = fastest(lambda: run(tolerance), lambda trial: trial.seconds)
    return min(best, again.seconds) if again.error <= ACCURACY else best
