"""The hindsight time of the fastest peer, found within a limit on the time that any of them gets."""

import multiprocessing
from collections.abc import Callable
from functools import partial
from math import inf
from typing import NamedTuple

from ..problems import Array, Problem
from ..rows import AT_LEAST, BenchError
from .linear import Solver, peers
from .search import STEP, Trial, seconds_to_accuracy

ACCURACY = 1e-4
# A run is cut off at this many times the seconds that are worth waiting for.
CUT_OFF = 2.0
# In a run of fewer seconds, starting up in a new process would show.
SHORT = 0.3


class Finish(NamedTuple):
    """A peer's time. If it has not `arrived`, this is its longest run that fell short, which its time would exceed."""

    name: str
    seconds: float
    arrived: bool

    def side(self) -> tuple[str, float | None]:
        """For a row of the table."""
        return (self.name, self.seconds) if self.arrived else (self.name + AT_LEAST, self.seconds or None)


def fastest_peer(problem: Problem, error: Callable[[Array], float], patience: float) -> Finish:
    """A peer that is still short of the accuracy after `patience` seconds is followed no further."""
    finishes: list[Finish] = []
    for peer in peers(problem):
        patience = min([patience, *(finish.seconds for finish in finishes if finish.arrived)])
        short = [0.0]
        run = partial(attempt, peer.prepare(problem), error, patience, short)
        seconds = seconds_to_accuracy(run, peer.first_tolerance, ACCURACY)
        finishes.append(Finish(peer.name, seconds or max(short), seconds is not None))
    return min(finishes, key=lambda finish: (not finish.arrived, finish.seconds or inf))


def attempt(
    solver: Solver, error: Callable[[Array], float], patience: float, short: list[float], tolerance: float
) -> Trial:
    """One run, in a process of its own so that it can be cut off. If it falls short, its time is added to `short`."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=lambda: sender.send(warm(solver, tolerance)))
    process.start()
    sender.close()
    try:
        if not receiver.poll(CUT_OFF * patience + 2 * SHORT):
            return Trial(inf, 0.0)
        seconds, weights = receiver.recv()
    except EOFError as failure:
        raise BenchError("a peer failed; its error is above") from failure
    finally:
        process.kill()
        process.join()
    # The next run is aimed just past the patience, on the guess that time is inverse to the tolerance.
    trial = Trial(seconds, error(weights), seconds >= patience, min(STEP, 1.3 * patience / seconds))
    if trial.error > ACCURACY:
        short.append(seconds)
    return trial


def warm(solver: Solver, tolerance: float) -> tuple[float, Array]:
    """A short run is made twice, and the faster counts."""
    first = solver(tolerance)
    return min(first, solver(tolerance), key=lambda outcome: outcome[0]) if first[0] < SHORT else first
