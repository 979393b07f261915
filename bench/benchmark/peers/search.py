"""Finds the setting at which a peer just reaches the accuracy, so that it is not timed doing more than that."""

from collections.abc import Callable
from math import inf, isfinite, isqrt
from typing import NamedTuple

from ..timing import REPEAT_SECONDS, fastest

ACCURACY = 1e-3
STEP = 4.0
MOST_STEPS = 16
BISECTIONS = 2
MOST_CUT_OFF = 2
# A run is cut off at this many times the seconds that are worth waiting for.
CUT_OFF = 2.0


class Trial(NamedTuple):
    """One run of a peer. It is `capped` if it met a limit, so that a smaller tolerance would not help.

    A run that was cut off has infinite seconds and no error, since it too calls for a larger tolerance.
    """

    seconds: float
    error: float
    capped: bool = False
    # By how much the next tolerance may be smaller.
    step: float = STEP


def seconds_to_accuracy(run: Callable[[float], Trial], first: float, accuracy: float = ACCURACY) -> float | None:
    """The least time of any run within `accuracy`, searching from the tolerance `first`; None if there is none."""
    reached: dict[float, float] = {}
    missed: list[float] = []

    def attempt(tolerance: float) -> Trial:
        trial = run(tolerance)
        if trial.error <= accuracy:
            reached[tolerance] = min(trial.seconds, reached.get(tolerance, trial.seconds))
        else:
            missed.append(tolerance)
        return trial

    def cut_off() -> int:
        return sum(not isfinite(seconds) for seconds in reached.values())

    tolerance = first
    for _ in range(MOST_STEPS):
        trial = attempt(tolerance)
        if trial.capped and trial.error > accuracy:
            return next(filter(isfinite, sorted(reached.values())), None)
        if (missed and reached) or cut_off() >= MOST_CUT_OFF:
            break
        tolerance *= (STEP if isfinite(trial.seconds) else STEP**3) if reached else 1 / trial.step
    for bisection in range(BISECTIONS if missed and reached else 0):
        if bisection == 0 or min(reached.values()) < REPEAT_SECONDS:
            attempt((max(reached) * min(missed)) ** 0.5)
    if reached and min(reached.values()) < REPEAT_SECONDS / 2:
        fastest(lambda: attempt(max(reached)), lambda trial: trial.seconds)
    return next(filter(isfinite, sorted(reached.values())), None)


def seconds_by_effort(run: Callable[[int], Trial], accuracy: float, patience: float) -> tuple[float, bool]:
    """For a peer whose tolerance is too coarse a control: it stops far short at one, and is cut off at the next.

    `run` stops it after an effort of 1, 2, 3, … Gives its time and True if it arrives. Otherwise gives a time that it
    would exceed, which is at least the `patience` unless the search fails.
    """
    effort, short, enough = 1, 0, None
    least, exceeded = inf, 0.0
    for _ in range(MOST_STEPS):
        trial = run(effort)
        if trial.error <= accuracy:
            enough, least = effort, min(least, trial.seconds)
        else:
            short, exceeded = effort, max(exceeded, trial.seconds)
        if enough == short + 1 and not isfinite(least):
            # No run lies between one that falls short and one that is cut off.
            return CUT_OFF * patience, False
        if enough is None and exceeded < patience:
            effort = round(effort * min(max(1.3 * patience / trial.seconds, 2.0), 2 * STEP))
        elif enough is None or (exceeded >= patience and not isfinite(least)) or enough - short <= max(1, short // 8):
            break
        else:
            effort = max(short + 1, isqrt(short * enough))
    return (least, True) if isfinite(least) else (exceeded, False)
