"""SCS on a theta problem.

SCS is given the dual, its natural form: minimise t such that t·I + Σ yₑEₑ − J ⪰ 0. The multiplier of that constraint is
the matrix X that acadmm finds, and it is judged in the same way.
"""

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
