"""The problems, stated apart from any solver, so that one formula judges every answer."""

import gzip
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Edges = NDArray[np.intp]

# The defaults of `acadmm solve`, and the paper's: the weight of each norm, and of the hinge loss.
RHO = 10.0
C = 1.0


@dataclass(frozen=True)
class Problem:
    """An elastic net, a logistic regression or an SVM, without an intercept."""

    name: str
    features: Array
    targets: Array

    def objective(self, weights: Array) -> float:
        """What `acadmm solve` minimises."""
        fitted, l1, half_square = self.features @ weights, np.abs(weights).sum(), weights @ weights / 2
        if self.name == "elastic-net":
            return float(np.square(fitted - self.targets).sum() / 2 + RHO * (l1 + half_square))
        if self.name == "logistic":
            return float(np.logaddexp(0, -self.targets * fitted).sum() + RHO * l1)
        return float(C * np.maximum(0, 1 - self.targets * fitted).sum() + half_square)


def read_mnist(images: Path, labels: Path, rows: int) -> dict[str, Problem]:
    """The three problems on the first rows of MNIST, by name."""
    pixels = idx_bytes(images, header=16).reshape(-1, 784)[:rows] / 255.0
    digits = idx_bytes(labels, header=8)[:rows].astype(np.float64)
    halves = np.where(digits < 5, 1.0, -1.0)
    targets = {"elastic-net": digits, "logistic": halves, "svm": halves}
    return {name: Problem(name, pixels, targets[name]) for name in targets}


def idx_bytes(path: Path, header: int) -> NDArray[np.uint8]:
    """The items of an IDX file, plain or gzipped."""
    contents = path.read_bytes()
    return np.frombuffer(gzip.decompress(contents) if path.suffix == ".gz" else contents, np.uint8, offset=header)


@dataclass(frozen=True)
class Hamming:
    """The words of some bits, joined at some distances, and the Lovász number of that graph."""

    bits: int
    distances: tuple[int, ...]
    theta: float

    def __str__(self) -> str:
        return "-".join(map(str, ["hamming", self.bits, *self.distances]))

    @property
    def vertices(self) -> int:
        """The side of the matrix."""
        return 1 << self.bits

    def edges(self) -> Edges:
        """Two rows, of the lesser and the greater ends."""
        pairs = np.array(np.triu_indices(self.vertices, 1))
        joined: Edges = pairs[:, np.isin(np.bitwise_count(pairs[0] ^ pairs[1]), self.distances)]
        return joined


# The first two are from the seventh DIMACS challenge. A cube is bipartite, so its number is half its vertices.
SMALL_GRAPH = Hamming(7, (5, 6), 128 / 3)
PAPER_GRAPH = Hamming(9, (5, 6), 256 / 3)
CUBE = Hamming(4, (1,), 8.0)
