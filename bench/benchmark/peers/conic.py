"""SCS on a theta problem, and on an SDPA file.

SCS is given the dual, its natural form. For a graph that is: minimise t such that t·I + Σ yₑEₑ − J ⪰ 0. The
multiplier of that constraint is the matrix X that acadmm finds, and it is judged in the same way.
"""

import re
from pathlib import Path

import numpy as np
import scs
from scipy import sparse

from ..problems import Hamming
from ..timing import timed
from .search import Trial, seconds_to_accuracy

MOST_SECONDS = 30


def theta(graph: Hamming) -> float | None:
    """The seconds, with set-up, until the objective and the constraints are both within the accuracy."""
    size, (lesser, greater) = graph.vertices, graph.edges()
    # SCS packs a triangle, with the entries off the diagonal scaled by √2.
    triangle = np.triu_indices(size)
    position = np.zeros((size, size), dtype=np.intp)
    position[triangle] = np.arange(len(triangle[0]))
    all_ones = np.where(triangle[0] == triangle[1], 1.0, np.sqrt(2))
    rows = np.concatenate([position.diagonal(), position[lesser, greater]])
    columns = np.concatenate([np.zeros(size, dtype=np.intp), 1 + np.arange(len(lesser))])
    constraints = sparse.csc_matrix((all_ones[rows], (rows, columns)), shape=(len(all_ones), 1 + len(lesser)))
    right_side = np.eye(1, 1 + len(lesser))[0]
    data = {"A": -constraints, "b": -all_ones, "c": right_side}

    def run(tolerance: float) -> Trial:
        settings = {"eps_abs": tolerance, "eps_rel": tolerance, "time_limit_secs": MOST_SECONDS, "verbose": False}
        seconds, solution = timed(lambda: scs.SCS(data, {"s": [size]}, **settings).solve())
        violation = np.linalg.norm(constraints.T @ solution["y"] - right_side) / (1 + np.linalg.norm(right_side))
        error = max(abs(all_ones @ solution["y"] / graph.theta - 1), violation)
        return Trial(seconds, float(np.nan_to_num(error, nan=np.inf)), seconds >= MOST_SECONDS)

    return seconds_to_accuracy(run, first=0.01)


def read_sdpa(path: Path) -> tuple[dict[str, object], dict[str, object]]:
    """The data and the cones of a sparse SDPA file, in SCS's form: minimise cᵀx such that Σ xⱼFⱼ − F₀ ⪰ 0."""
    lines = [line for line in path.read_text().splitlines() if line.strip() and line[0] not in '"*']
    fields = [re.sub(r"[,(){}]", " ", line).split() for line in lines]
    count, sizes = int(fields[0][0]), np.array(fields[2][: int(fields[1][0])], dtype=np.intp)
    entries = np.array(fields[4:], dtype=np.float64)
    matrix, block, first, second = (entries[:, :4].astype(np.intp) - 1).T
    row, column = np.minimum(first, second), np.maximum(first, second)
    # SCS wants the diagonal blocks first.
    lengths, order = np.where(sizes < 0, -sizes, sizes * (sizes + 1) // 2), np.argsort(sizes > 0, kind="stable")
    starts = np.empty_like(lengths)
    starts[order] = np.cumsum(lengths[order]) - lengths[order]
    offsets = np.where(sizes[block] < 0, row, row * sizes[block] - row * (row + 1) // 2 + column)
    values = -entries[:, 4] * np.where(row == column, 1.0, np.sqrt(2))
    stacked = sparse.csc_matrix((values, (starts[block] + offsets, matrix + 1)), shape=(lengths.sum(), count + 1))
    data = {"A": stacked[:, 1:], "b": stacked[:, 0].toarray().ravel(), "c": np.array(fields[3], dtype=np.float64)}
    return data, {"l": int(lengths[sizes < 0].sum()), "s": sizes[sizes > 0].tolist()}


def sdpa(path: Path, most_seconds: float) -> tuple[float, float | str | None]:
    """The seconds that SCS takes with its defaults, and the optimum or status that it vouches for, if any."""
    data, cones = read_sdpa(path)
    seconds, solution = timed(lambda: scs.SCS(data, cones, time_limit_secs=most_seconds, verbose=False).solve())
    # SCS's primal problem is acadmm's dual, so the two statuses change places.
    answers = {"solved": solution["info"]["pobj"], "infeasible": "unbounded", "unbounded": "infeasible"}
    return seconds, answers.get(solution["info"]["status"])
