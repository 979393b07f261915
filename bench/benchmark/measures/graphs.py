"""The time until a theta problem is within 1e-3 of its optimum, with set-up and without loading."""

from collections.abc import Iterator

from ..acadmm import Flags, Solved, exactly
from ..bench import Bench
from ..peers import conic
from ..peers.search import ACCURACY
from ..problems import CUBE, PAPER_GRAPH, SMALL_GRAPH
from ..rows import Row
from ..timing import fastest

WORKERS = 2
MOST_ITERATIONS = 2000


def against_scs(bench: Bench) -> Iterator[Row]:
    """The constraints must be met to the same accuracy as the objective."""
    for graph in bench.size([SMALL_GRAPH, PAPER_GRAPH], [CUBE]):
        flags = {"problem": "sdp", "data": graph, "method": "auto", "workers": WORKERS}
        found = bench.acadmm.solve(flags | {"stop": "suboptimality", "tol": ACCURACY, "max-iter": MOST_ITERATIONS})
        reached = max(abs(found["objective"] / graph.theta + 1), found["violation"]) <= ACCURACY
        ours = our_seconds(bench, flags | exactly(int(found["iterations"]))) if reached else None
        yield Row(f"Time to 1e-3, `{graph}`", (f"acadmm (N = {WORKERS})", ours), ("SCS", conic.theta(graph)), None)


def our_seconds(bench: Bench, flags: Flags) -> float:
    """That of the fastest of a few runs."""
    return fastest(lambda: bench.acadmm.solve(flags), Solved.working_seconds).working_seconds()
