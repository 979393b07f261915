"""Scikit-learn, celer and LIBLINEAR. Each gets the data in its own layout before the clock starts."""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from celer import celer_path
from liblinear import liblinearutil
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import ElasticNet
from sklearn.svm import LinearSVC

from ..problems import Array, C, Matrix, Problem
from ..timing import timed

MOST_PASSES = 1_000_000

# The search judges each answer by its objective.
warnings.filterwarnings("ignore", category=ConvergenceWarning)

# From a tolerance, and any cap on the effort (passes or outer iterations), to the seconds and the weights.
Solver = Callable[[float, int | None], tuple[float, Array]]


class Peer(NamedTuple):
    """A solver for one problem, and the tolerance that its search starts from."""

    name: str
    prepare: Callable[[Problem], Solver]
    first_tolerance: float


def by_columns(features: Matrix) -> Matrix:
    """The layout of coordinate descent."""
    return features.tocsc() if sparse.issparse(features) else np.asfortranarray(features)


def scikit_learn(problem: Problem) -> Solver:
    """Coordinate descent, on the Gram matrix if the data is dense."""
    features, strength = by_columns(problem.features), 2 * problem.rho / len(problem.targets)

    def run(tolerance: float, effort: int | None) -> tuple[float, Array]:
        model = ElasticNet(strength, l1_ratio=0.5, fit_intercept=False, precompute=not sparse.issparse(features))
        model.set_params(copy_X=False, tol=tolerance, max_iter=effort or MOST_PASSES)
        return timed(lambda: model.fit(features, problem.targets, check_input=False).coef_)

    return run


def celer(problem: Problem) -> Solver:
    """Working sets with dual extrapolation."""
    features = by_columns(problem.features)
    if problem.name == "logistic":
        options = {"pb": "logreg", "alphas": [problem.rho], "use_PN": True}
    else:
        options = {"pb": "lasso", "alphas": [2 * problem.rho / len(problem.targets)], "l1_ratio": 0.5}

    def run(tolerance: float, effort: int | None) -> tuple[float, Array]:
        limits = {"tol": tolerance, "max_iter": effort or 100}
        return timed(lambda: celer_path(features, problem.targets, prune=True, **limits, **options)[1][:, 0])

    return run


def liblinear(problem: Problem) -> Solver:
    """Solver 6 for logistic regression, and 3 for the SVM. It takes no cap, so an effort is an inverse tolerance."""
    data = liblinearutil.problem(problem.targets, sparse.csr_matrix(problem.features))
    options = f"-s 6 -c {1 / problem.rho}" if problem.name == "logistic" else f"-s 3 -c {C}"

    def run(tolerance: float, effort: int | None) -> tuple[float, Array]:
        tolerance = 1 / effort if effort else tolerance
        seconds, model = timed(lambda: liblinearutil.train(data, f"{options} -e {tolerance} -q"))
        # The weights favour the first label.
        weights = model.get_labels()[0] * np.ctypeslib.as_array(model.w, (model.get_nr_feature(),))
        return seconds, np.pad(weights, (0, problem.features.shape[1] - len(weights)))

    return run


def liblinear_uncapped(problem: Problem) -> Solver:
    """Solver 3 through scikit-learn: LIBLINEAR's own package caps the passes, and dense data needs more."""

    def run(tolerance: float, effort: int | None) -> tuple[float, Array]:
        model = LinearSVC(C=C, loss="hinge", dual=True, fit_intercept=False, random_state=0)
        model.set_params(tol=tolerance, max_iter=effort or MOST_PASSES)
        return timed(lambda: model.fit(problem.features, problem.targets).coef_[0])

    return run


def peers(problem: Problem) -> list[Peer]:
    """The one that is usually fastest comes first, since the others get no more time than it took."""
    is_text = sparse.issparse(problem.features)
    if problem.name == "elastic-net":
        both = [Peer("scikit-learn", scikit_learn, 0.02), Peer("celer", celer, 0.02)]
        return both[::-1] if is_text else both
    if problem.name == "logistic":
        return [Peer("LIBLINEAR `-s 6`", liblinear, 0.002), Peer("celer", celer, 0.02)]
    return [Peer("LIBLINEAR `-s 3`", liblinear, 0.05) if is_text else Peer("LIBLINEAR `-s 3`", liblinear_uncapped, 4.0)]
