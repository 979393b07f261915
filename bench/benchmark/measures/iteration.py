"""An iteration, against plainer ways to make the same one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..acadmm import require_same_objective
from ..bench import TITLES, Bench
from ..peers import numpy_admm
from ..problems import Array, Problem
from ..rows import BenchError, Row
from ..timing import fastest, timed


class Race(NamedTuple):
    """A comparison with NumPy, which gets the first of `tolerances` at which it follows our iterates."""

    problem: str
    iterations: int
    tolerances: tuple[float, ...]
    # Relative, in each iteration's objective; the last iterates may differ by ten times as much.
    agreement: float
    target: tuple[str, float] | None


RACES = [
    Race("elastic-net", 50, (0.0,), 1e-8, None),
    Race("logistic", 20, (0.3, 0.1, 0.03, 0.01, 1e-3, 1e-4), 1e-3, ("≥", 5)),
]


def against_numpy(bench: Bench) -> Iterator[Row]:
    """CADMM on MNIST on both sides."""
    for race in RACES:
        flags = bench.on_mnist(race.problem) | bench.iterations(race.iterations) | {"tau0": numpy_admm.PENALTY}
        ours = Iterates(bench.acadmm.objectives(flags), bench.acadmm.weights(flags), race.agreement)
        theirs = numpy_seconds(bench.mnist[race.problem], bench.workers, race, ours)
        title = f"Iteration, MNIST {TITLES[race.problem]}"
        yield Row(title, ("NumPy", theirs), ("acadmm", bench.acadmm.iterate(flags).iteration_seconds()), race.target)


class Iterates(NamedTuple):
    """What a peer must reproduce."""

    objectives: list[float]
    last: Array
    agreement: float

    def seconds_to_follow(self, problem: Problem, workers: int, tolerance: float) -> float:
        """NumPy's time for an iteration; infinite if it strays."""
        with numpy_admm.started(problem, workers, tolerance) as iterates:
            seconds, theirs = timed(lambda: [next(iterates) for _ in self.objectives])
        objectives = [problem.objective(weights) for weights in theirs]
        same_path = np.allclose(objectives, self.objectives, rtol=self.agreement, atol=0)
        same_end = np.linalg.norm(theirs[-1] - self.last) <= 10 * self.agreement * np.linalg.norm(self.last)
        return seconds / len(theirs) if same_path and same_end else np.inf


def numpy_seconds(problem: Problem, workers: int, race: Race, ours: Iterates) -> float:
    """NumPy's time for an iteration, at the loosest tolerance that gives our iterates."""

    def at(tolerance: float) -> float:
        return fastest(lambda: ours.seconds_to_follow(problem, workers, tolerance), float)

    for seconds in map(at, race.tolerances):
        if np.isfinite(seconds):
            return seconds
    raise BenchError(f"NumPy and acadmm give different iterates on the problem {problem.name}")


def against_dense_state(bench: Bench) -> Iterator[Row]:
    """ACADMM with every worker holding every coordinate, and holding only those that it touches."""
    for flags, count in [(bench.on_news20(), 5), ({"problem": "sdp", "data": bench.graph}, 20)]:
        run = flags | bench.iterations(count, "acadmm")
        dense, sparse = (bench.acadmm.iterate(run | {"state": state}) for state in ("dense", "sparse"))
        require_same_objective(dense, sparse)
        times = ("dense state", dense.iteration_seconds()), ("sparse state", sparse.iteration_seconds())
        yield Row(f"Iteration, `{flags['data']}`", *times, None if flags["problem"] == "sdp" else ("≥", 15))
        peaks = ("dense state", dense.peak_bytes), ("sparse state", sparse.peak_bytes)
        yield Row(f"Memory, `{flags['data']}`", *peaks, ("≥", 8), "bytes")
