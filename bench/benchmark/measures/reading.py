"""Reading a large LIBSVM file from the page cache."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from sklearn.datasets import load_svmlight_file

from ..bench import Bench
from ..rows import BenchError, Row, quantity
from ..timing import fastest, timed

COLUMNS = 47_236
NONZEROS_IN_ROW = 74


def libsvm(bench: Bench) -> Iterator[Row]:
    """Against scikit-learn's reader."""
    path = bench.acadmm.scratch / "large.libsvm"
    write_documents(path, bench.size(100_000_000, 500_000))
    theirs, (matrix, _) = fastest(lambda: timed(lambda: load_svmlight_file(path)), lambda outcome: outcome[0])
    flags = {"problem": "svm", "data": path} | bench.iterations(1)
    ours = fastest(lambda: bench.acadmm.solve(flags), lambda solved: solved["load_seconds"])
    if (ours["samples"], ours["features"]) != matrix.shape:
        raise BenchError("scikit-learn and acadmm read matrices of different shapes")
    title = f"Reading a LIBSVM file of {quantity(path.stat().st_size, 'bytes')}"
    yield Row(title, ("scikit-learn", theirs), ("acadmm", ours["load_seconds"]), ("≥", 5))


def write_documents(path: Path, size: int) -> None:
    """Random rows of RCV1's width and density, with values of eight digits, until the file has `size` bytes."""
    random, written = np.random.default_rng(0), 0
    with path.open("w") as file:
        while written < size:
            indices = np.sort(random.choice(COLUMNS, NONZEROS_IN_ROW, replace=False)) + 1
            pairs = zip(indices.tolist(), random.uniform(0.01, 0.3, NONZEROS_IN_ROW).tolist(), strict=True)
            label = "+1" if random.random() < 0.5 else "-1"
            written += file.write(label + "".join(f" {index}:{value:.8g}" for index, value in pairs) + "\n")
