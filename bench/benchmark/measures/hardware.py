"""An iteration, against the one operation that it cannot do without."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from ..bench import Bench
from ..rows import Row, quantity
from ..timing import CORES, least_seconds

PASSES = 10


def against_bandwidth(bench: Bench) -> Iterator[Row]:
    """The bytes are those that the workers hold: their rows and their factors."""
    ours = bench.acadmm.iterate(bench.on_mnist("elastic-net") | bench.iterations(100))
    size = ours["block_bytes"]
    parts = [np.ones(int(size) // 8 // CORES) for _ in range(CORES)]
    with threadpool_limits(1), ThreadPoolExecutor(CORES) as pool:
        seconds = (
            least_seconds(lambda: list(pool.map(lambda part: [part @ part for _ in range(PASSES)], parts))) / PASSES
        )
    stream = f"reading its {quantity(size, 'bytes')} at {quantity(size / seconds, 'bytes')}/s"
    yield Row("Iteration, MNIST elastic net", ("acadmm", ours.iteration_seconds()), (stream, seconds), ("≤", 1.5))


def against_lapack(bench: Bench) -> Iterator[Row]:
    """A Hamming graph's iterates have few distinct eigenvalues, which is an easy case, so a random graph is run too."""
    size, random = bench.graph.vertices, np.random.default_rng(0)
    matrix = random.standard_normal((size, size))
    times = []
    for threads in range(1, CORES + 1):
        with threadpool_limits(threads):
            times.append(least_seconds(lambda: np.linalg.eigh(matrix)))
    path = bench.acadmm.scratch / "random.col"
    write_random_graph(path, size, bench.graph.edges().shape[1], random)
    for title, data in [(f"`{bench.graph}`", bench.graph), ("a random graph of the same size", path)]:
        ours = bench.acadmm.iterate({"problem": "sdp", "data": data} | bench.iterations(40)).iteration_seconds()
        yield Row(f"Iteration, {title}", ("acadmm", ours), (f"LAPACK `dsyevd`, side {size}", min(times)), ("≤", 1.5))


def write_random_graph(path: Path, vertices: int, edges: int, random: np.random.Generator) -> None:
    """In DIMACS format."""
    pairs = random.choice(np.transpose(np.triu_indices(vertices, 1)), edges, replace=False) + 1
    np.savetxt(path, pairs, fmt="e %d %d", header=f"p edge {vertices} {edges}", comments="")
