"""How time and memory grow when one size of the job grows tenfold."""

from collections.abc import Iterator

from ..bench import TITLES, Bench
from ..rows import Row

GROWN = {"samples": "rows", "features": "features", "workers": "workers"}


def tenfold(bench: Bench) -> Iterator[Row]:
    """On `rcv1-like`, whose non-zeros in a row do not depend on its width."""
    sizes = {"samples": bench.size(20_000, 200), "features": bench.size(50_000, 1000), "workers": bench.workers}
    for problem in ("elastic-net", "logistic"):
        flags = {"problem": problem, "data": "rcv1-like"} | bench.iterations(10) | sizes
        small = bench.acadmm.iterate(flags)
        for flag, noun in GROWN.items():
            large = bench.acadmm.iterate(flags | {flag: 10 * sizes[flag]})
            more, fewer, title = f"{10 * sizes[flag]:,} {noun}", f"{sizes[flag]:,}", f"`rcv1-like` {TITLES[problem]}"
            times = (more, large.iteration_seconds()), (fewer, small.iteration_seconds())
            yield Row(f"Iteration, {title}", *times, ("≤", 10))
            yield Row(f"Memory, {title}", (more, large.peak_bytes), (fewer, small.peak_bytes), ("≤", 10), "bytes")
