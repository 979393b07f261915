"""The time until the answer is within 1e-3 of the optimum, with set-up and without loading."""

from collections.abc import Iterator

from ..acadmm import Flags, Solved, exactly
from ..bench import TITLES, Bench
from ..best import BEST
from ..peers import conic
from ..peers.linear import PEERS
from ..peers.search import ACCURACY
from ..problems import CUBE, PAPER_GRAPH, SMALL_GRAPH, Array
from ..rows import BenchError, Row
from ..timing import fastest

# From scikit-learn and LIBLINEAR at tight tolerances. An answer clearly below one of them stops the measure.
MNIST_OPTIMA = {"elastic-net": 112252.037, "logistic": 21220.990, "svm": 19758.80}
TARGETS = {"elastic-net": 2, "logistic": 2, "svm": 1}
MOST_ITERATIONS = 2000


def on_mnist(bench: Bench) -> Iterator[Row]:
    """Against solvers made for one machine and one problem."""
    return (race_on_mnist(bench, name) for name in TARGETS)


def race_on_mnist(bench: Bench, name: str) -> Row:
    """Our iteration count is searched for, as a peer's tolerance is."""
    problem, flags = bench.mnist[name], bench.on_mnist(name) | BEST[name]._asdict()
    certified = flags | {"stop": "gap", "tol": ACCURACY, "max-iter": MOST_ITERATIONS}
    optimum = bench.acadmm.solve(certified | {"tol": 1e-5})["objective"] if bench.smoke else MNIST_OPTIMA[name]

    def error(weights: Array) -> float:
        excess = problem.objective(weights) / optimum - 1
        if excess < -ACCURACY / 10:
            raise BenchError(f"an answer to the problem {name} is below its supposed optimum")
        return excess

    objectives = enumerate(bench.acadmm.objectives(certified), start=1)
    count = next((count for count, objective in objectives if objective <= optimum * (1 + ACCURACY)), None)
    if count and error(bench.acadmm.weights(flags | exactly(count))) > ACCURACY:
        raise BenchError(f"acadmm's model for the problem {name} is worse than its trace says")
    ours = our_seconds(bench, flags | exactly(count)) if count else None
    peer, their_seconds = PEERS[name]
    sides = (f"acadmm ({BEST[name]})", ours), (peer, their_seconds(problem, error))
    return Row(f"Time to 1e-3, MNIST {TITLES[name]}", *sides, ("≤", TARGETS[name]))


def on_graphs(bench: Bench) -> Iterator[Row]:
    """Against SCS. The constraints must be met to the same accuracy as the objective."""
    for graph in bench.size([SMALL_GRAPH, PAPER_GRAPH], [CUBE]):
        flags = {"problem": "sdp", "data": graph} | BEST["sdp"]._asdict()
        found = bench.acadmm.solve(flags | {"stop": "suboptimality", "tol": ACCURACY, "max-iter": MOST_ITERATIONS})
        reached = max(abs(found["objective"] / graph.theta + 1), found["violation"]) <= ACCURACY
        ours = our_seconds(bench, flags | exactly(int(found["iterations"]))) if reached else None
        yield Row(f"Time to 1e-3, `{graph}`", (f"acadmm ({BEST['sdp']})", ours), ("SCS", conic.theta(graph)), None)


def our_seconds(bench: Bench, flags: Flags) -> float:
    """All of a run but its loading."""

    def seconds(solved: Solved) -> float:
        return solved["total_seconds"] - solved["load_seconds"]

    return seconds(fastest(lambda: bench.acadmm.solve(flags), seconds))
