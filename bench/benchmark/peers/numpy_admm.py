"""Consensus ADMM with a fixed penalty, in plain NumPy and SciPy.

It has cached factors, warm starts, the faster of dense and sparse storage, and one process to a core, which
Python's lock cannot hold back.
"""

import multiprocessing
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from typing import Any

import numpy as np
from scipy import optimize, sparse, special
from threadpoolctl import threadpool_limits

from ..problems import RHO, Array, Problem
from ..timing import CORES, least_seconds

PENALTY = 1.0


class LeastSquares:
    """A worker of the elastic net, with fewer rows than columns."""

    def __init__(self, rows: Array, targets: Array) -> None:
        self.rows, self.columns = faster_storage(rows)
        self.targets = targets
        self.inverse = np.linalg.inv(rows @ rows.T + PENALTY * np.eye(len(rows)))

    def solve(self, centre: Array, _start: Array) -> Array:
        """The exact proximal point."""
        step: Array = self.columns @ (self.inverse @ (self.targets - self.rows @ centre))
        return centre + step


class Logistic:
    """A worker of logistic regression."""

    def __init__(self, rows: Array, targets: Array, tolerance: float) -> None:
        self.rows, self.columns = faster_storage(-targets[:, None] * rows)
        self.options = {"gtol": tolerance, "ftol": 0.0}

    def solve(self, centre: Array, start: Array) -> Array:
        """The proximal point by L-BFGS."""

        def cost(point: Array) -> tuple[float, Array]:
            margins, offset = self.rows @ point, point - centre
            value = np.logaddexp(0, margins).sum() + PENALTY / 2 * offset @ offset
            return value, self.columns @ special.expit(margins) + PENALTY * offset

        point: Array = optimize.minimize(cost, start, jac=True, method="L-BFGS-B", options=self.options).x
        return point


def faster_storage(rows: Array) -> tuple[Any, Any]:
    """The matrix and its transpose, dense or compressed, whichever multiplies faster."""
    compressed, vector = sparse.csr_array(rows), np.ones(rows.shape[1])
    forms = [(rows, rows.T), (compressed, compressed.T)]
    return min(forms, key=lambda form: least_seconds(lambda: form[1] @ (form[0] @ vector)))


def serve(pipe: Connection, problem: Problem, blocks: list[slice], tolerance: float) -> None:
    """Holds some workers. For each consensus that it is sent, it answers with their sum of τu − λ."""
    threadpool_limits(1)
    parts = [(problem.features[block], problem.targets[block]) for block in blocks]
    workers = [Logistic(*part, tolerance) if problem.name == "logistic" else LeastSquares(*part) for part in parts]
    local = np.zeros((len(workers), problem.features.shape[1]))
    duals = np.zeros_like(local)
    pipe.send(None)
    while True:
        consensus = pipe.recv()
        duals += PENALTY * (consensus - local)
        for index, worker in enumerate(workers):
            local[index] = worker.solve(consensus + duals[index] / PENALTY, local[index])
        pipe.send(PENALTY * local.sum(axis=0) - duals.sum(axis=0))


def iterates(pipes: list[Connection], problem: Problem, workers: int) -> Iterator[Array]:
    """The consensus after each iteration."""
    consensus = np.zeros(problem.features.shape[1])
    curvature = workers * PENALTY + (RHO if problem.name == "elastic-net" else 0.0)
    while True:
        for pipe in pipes:
            pipe.send(consensus)
        total = np.sum([pipe.recv() for pipe in pipes], axis=0)
        consensus = np.sign(total) * np.maximum(np.abs(total) - RHO, 0) / curvature
        yield consensus


@contextmanager
def started(problem: Problem, workers: int, tolerance: float) -> Iterator[Iterator[Array]]:
    """Splits and factors the problem, and gives its iterates. `tolerance` is that of L-BFGS."""
    blocks = [slice(rows[0], rows[-1] + 1) for rows in np.array_split(np.arange(len(problem.targets)), workers)]
    context, pipes, processes = multiprocessing.get_context("fork"), [], []
    try:
        for core in range(CORES):
            ours, theirs = context.Pipe()
            process = context.Process(target=serve, args=(theirs, problem, blocks[core::CORES], tolerance))
            process.start()
            theirs.close()
            pipes.append(ours)
            processes.append(process)
        for pipe in pipes:
            pipe.recv()
        yield iterates(pipes, problem, workers)
    finally:
        for process in processes:
            process.terminate()
            process.join()
