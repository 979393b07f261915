"""Finds the tolerance at which a peer just reaches the accuracy, so that it is not timed doing more than that."""

from collections.abc import Callable
from typing import NamedTuple

from ..timing import REPEAT_SECONDS, fastest

ACCURACY = 1e-3
STEP = 4.0
MOST_STEPS = 10
BISECTIONS = 2


class Trial(NamedTuple):
    """One run of a peer. It is `capped` if it stopped at a limit, so that a smaller tolerance would not help."""

    seconds: float
    error: float
    capped: bool = False


def seconds_to_accuracy(run: Callable[[float], Trial], first: float) -> float | None:
    """The least time of any run within `ACCURACY`, searching from the tolerance `first`; None if there is none."""
    reached: dict[float, float] = {}
    missed: list[float] = []

    def attempt(tolerance: float) -> Trial:
        trial = run(tolerance)
        if trial.error <= ACCURACY:
            reached[tolerance] = min(trial.seconds, reached.get(tolerance, trial.seconds))
        else:
            missed.append(tolerance)
        return trial

    tolerance = first
    for _ in range(MOST_STEPS):
        capped = attempt(tolerance).capped
        if missed and (reached or capped):
            break
        tolerance = tolerance * STEP if reached else tolerance / STEP
    if not reached:
        return None
    for _ in range(BISECTIONS if missed else 0):
        attempt((max(reached) * min(missed)) ** 0.5)
    if min(reached.values()) < REPEAT_SECONDS:
        fastest(lambda: attempt(max(reached)), lambda trial: trial.seconds)
    return min(reached.values())
