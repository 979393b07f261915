"""The estimators, by scikit-learn's own checks and against its solvers."""

import subprocess
import sys

import numpy as np
import pytest
from sklearn import linear_model, svm
from sklearn.base import BaseEstimator
from sklearn.utils.estimator_checks import check_estimator
from support import Keep, X, Y

from acadmm.sklearn import ElasticNet, LinearSVC, LogisticRegression


@pytest.mark.parametrize("estimator", [ElasticNet(), LogisticRegression(), LinearSVC()], ids=repr)
def test_every_check_passes(estimator: BaseEstimator) -> None:
    check_estimator(estimator, on_skip=None)


@pytest.mark.parametrize(
    ("ours", "theirs", "y"),
    [
        (ElasticNet(0.3, l1_ratio=0.7), linear_model.ElasticNet(0.3, l1_ratio=0.7), Y),
        (ElasticNet(0.3, method=Keep, workers=1), linear_model.ElasticNet(0.3), Y),
        (LogisticRegression(0.5), linear_model.LogisticRegression(C=0.5, l1_ratio=1, solver="saga"), Y > 1),
        (LinearSVC(0.5), svm.SVC(C=0.5, kernel="linear"), Y > 1),
    ],
)
def test_the_model_is_scikit_learns(ours: BaseEstimator, theirs: BaseEstimator, y: np.ndarray) -> None:
    for estimator in (ours, theirs):
        estimator.set_params(tol=1e-9, max_iter=100_000).fit(X, y)
    np.testing.assert_allclose(ours.coef_, theirs.coef_, atol=1e-3)
    np.testing.assert_allclose(ours.intercept_, theirs.intercept_, atol=1e-3)


def test_the_rest_of_the_package_needs_neither_scikit_learn_nor_scipy() -> None:
    script = "import sys; sys.modules.update(sklearn=None, scipy=None); import acadmm; "
    script += "print(acadmm.solve([[1], [2]], [9, 18], problem='elastic-net', workers=1).status); import acadmm.sklearn"
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert ended.stdout == "converged\n"
    assert "pip install scikit-learn" in ended.stderr
