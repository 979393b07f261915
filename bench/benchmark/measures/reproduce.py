"""The time and memory of the whole paper."""

from collections.abc import Iterator

from ..bench import Bench
from ..rows import Row
from ..timing import CORES


def whole_paper(bench: Bench) -> Iterator[Row]:
    """`acadmm reproduce` with nothing cached. Of the real sets, only MNIST is downloaded for it."""
    bench.acadmm.run("data", "fetch", "mnist")
    out = bench.keep or bench.acadmm.scratch / "results"
    options = ["--force", "--offline", f"--threads={CORES}", f"--out={out}", *bench.size([], ["--dry-run"])]
    ended = bench.acadmm.run("reproduce", *options, quiet=False)
    title = "`make reproduce` from an empty cache"
    yield Row(f"{title}: time", ("acadmm", ended.seconds), ("budget", 8 * 60), ("≤", 1))
    yield Row(f"{title}: memory", ("acadmm", ended.peak_bytes), ("budget", 4e9), ("≤", 1), "bytes")
    busy = ("processor time", ended.processor_seconds), ("time", ended.seconds)
    yield Row(f"{title}: cores kept busy", *busy, ("≥", 1.8))
