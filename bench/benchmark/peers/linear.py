"""Scikit-learn's elastic net and LIBLINEAR. Each gets the data in its own layout before the clock starts."""

import warnings
from collections.abc import Callable

import numpy as np
from liblinear import liblinearutil
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import ElasticNet
from sklearn.svm import LinearSVC

from ..problems import RHO, Array, C, Problem
from ..timing import timed
from .search import Trial, seconds_to_accuracy

MOST_PASSES = 1_000_000

# The search judges each answer by its objective, and sees for itself when a peer reached its cap.
warnings.filterwarnings("ignore", category=ConvergenceWarning)

Error = Callable[[Array], float]


def elastic_net(problem: Problem, error: Error) -> float | None:
    """Coordinate descent on the Gram matrix, which suits many rows."""
    features = np.asfortranarray(problem.features)

    def run(tolerance: float) -> Trial:
        strength = 2 * RHO / len(features)
        model = ElasticNet(strength, l1_ratio=0.5, fit_intercept=False, precompute=True, copy_X=False, tol=tolerance)
        seconds, _ = timed(lambda: model.fit(features, problem.targets, check_input=False))
        return Trial(seconds, error(model.coef_), model.n_iter_ >= model.max_iter)

    return seconds_to_accuracy(run, first=0.1)


def logistic(problem: Problem, error: Error) -> float | None:
    """LIBLINEAR's solver 6."""
    data = liblinearutil.problem(problem.targets, sparse.csr_matrix(problem.features))

    def run(tolerance: float) -> Trial:
        seconds, model = timed(lambda: liblinearutil.train(data, f"-s 6 -c {1 / RHO} -e {tolerance} -q"))
        # The weights favour the first label.
        weights = model.get_labels()[0] * np.array(model.get_decfun()[0])
        return Trial(seconds, error(np.pad(weights, (0, problem.features.shape[1] - len(weights)))))

    return seconds_to_accuracy(run, first=0.01)


def svm(problem: Problem, error: Error) -> float | None:
    """LIBLINEAR's solver 3, through scikit-learn: LIBLINEAR's own package caps the passes, and may stop too soon."""
    features = sparse.csr_matrix(problem.features)

    def run(tolerance: float) -> Trial:
        model = LinearSVC(C=C, loss="hinge", dual=True, fit_intercept=False, random_state=0)
        model.set_params(tol=tolerance, max_iter=MOST_PASSES)
        seconds, _ = timed(lambda: model.fit(features, problem.targets))
        return Trial(seconds, error(model.coef_[0]), model.n_iter_ >= MOST_PASSES)

    return seconds_to_accuracy(run, first=1.0)


PEERS = {
    "elastic-net": ("scikit-learn", elastic_net),
    "logistic": ("LIBLINEAR `-s 6`", logistic),
    "svm": ("LIBLINEAR `-s 3`", svm),
}
