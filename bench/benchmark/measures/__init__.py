"""The measures, by the names that `--only` and `--skip` take, in the order of the table."""

from collections.abc import Callable, Iterator

from ..bench import Bench
from ..rows import Row
from . import accuracy, hardware, iteration, parallel, reading, reproduce, scaling

MEASURES: dict[str, Callable[[Bench], Iterator[Row]]] = {
    "reproduce": reproduce.whole_paper,
    "numpy": iteration.against_numpy,
    "state": iteration.against_dense_state,
    "bandwidth": hardware.against_bandwidth,
    "eigen": hardware.against_lapack,
    "threads": parallel.threads,
    "accuracy": accuracy.on_mnist,
    "sdp": accuracy.on_graphs,
    "reading": reading.libsvm,
    "scaling": scaling.tenfold,
    "mpi": parallel.ranks,
}
