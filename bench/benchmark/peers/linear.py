"""Scikit-learn's elastic net and LIBLINEAR. Each gets the data in its own layout before the clock starts."""

from collections.abc import Callable

import numpy as np
from liblinear import liblinearutil
from scipy import sparse
from sklearn.linear_model import ElasticNet

from ..problems import RHO, Array, C, Problem
from ..timing import timed
from .search import Trial, seconds_to_accuracy

Error = Callable[[Array], float]


def elastic_net(problem: Problem, error: Error) -> float | None:
    """Coordinate descent on the Gram matrix, which suits many rows."""
    features = np.asfortranarray(problem.features)

    def run(tolerance: float) -> Trial:
        strength = 2 * RHO / len(features)
        model = ElasticNet(strength, l1_ratio=0.5, fit_intercept=False, precompute=True, copy_X=False, tol=tolerance)
        seconds, _ = timed(lambda: model.fit(features, problem.targets, check_input=False))
        return Trial(seconds, error(model.coef_), model.n_iter_ >= model.max_iter)

    return seconds_to_accuracy(run, loosest=0.1)


def liblinear(problem: Problem, error: Error) -> float | None:
    """Solver 6 for logistic regression, and solver 3 for the SVM."""
    data = liblinearutil.problem(problem.targets, sparse.csr_matrix(problem.features))
    options, loosest = (f"-s 6 -c {1 / RHO}", 0.1) if problem.name == "logistic" else (f"-s 3 -c {C}", 4.0)

    def run(tolerance: float) -> Trial:
        seconds, model = timed(lambda: liblinearutil.train(data, f"{options} -e {tolerance} -q"))
        # The weights favour the first label.
        weights = model.get_labels()[0] * np.array(model.get_decfun()[0])
        return Trial(seconds, error(np.pad(weights, (0, problem.features.shape[1] - len(weights)))))

    return seconds_to_accuracy(run, loosest)


PEERS = {
    "elastic-net": ("scikit-learn", elastic_net),
    "logistic": ("LIBLINEAR `-s 6`", liblinear),
    "svm": ("LIBLINEAR `-s 3`", liblinear),
}
