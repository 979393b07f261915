"""`solve`: its inputs, its defaults and its results."""

import json
import shutil
from collections.abc import Callable

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse
from support import GOLDEN, X, Y, command

import acadmm


def with_repeated_entries(dense: acadmm.Array) -> sparse.csr_matrix:
    """Each entry in two halves, with stored zeros, and the columns in falling order."""
    rows, columns = dense.shape
    values = np.repeat(dense[:, ::-1] / 2, 2, axis=1).ravel()
    indices = np.tile(np.repeat(np.arange(columns)[::-1], 2), rows)
    return sparse.csr_matrix((values, indices, np.arange(rows + 1) * 2 * columns), shape=dense.shape)


FORMS = [
    np.asarray,
    np.asfortranarray,
    np.ndarray.tolist,
    lambda dense: np.repeat(dense, 2, axis=1)[:, ::2],
    *(lambda dense, kind=kind: dense.astype(kind) for kind in ["f2", "f4", ">f8", "i1", "i8", object]),
    pd.DataFrame,
    pl.DataFrame,
    *(sparse.csr_matrix, sparse.csc_array, sparse.coo_array, sparse.lil_matrix, sparse.dok_array, sparse.bsr_array),
    lambda dense: sparse.csr_array(dense.astype(np.int16)),
    with_repeated_entries,
]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_matrix_gives_the_ridge_solution(form: Callable[[acadmm.Array], object]) -> None:
    fit = acadmm.solve(form(X), Y, problem="elastic-net", l1=0, l2=3, tol=1e-12)
    np.testing.assert_allclose(fit.weights, np.linalg.solve(X.T @ X + 3 * np.eye(5), X.T @ Y), atol=1e-5)
    assert (fit.status, fit.certified, fit.intercept) == ("converged", True, 0)


def test_the_callers_arrays_are_left_as_they_were() -> None:
    dense, matrix = X.copy(), with_repeated_entries(X)
    for given in (dense, matrix):
        acadmm.solve(given, Y, problem="elastic-net", standardize=True, shuffle=True, intercept=True)
    assert (dense == X).all()
    assert (matrix.data == with_repeated_entries(X).data).all()


def test_settings_and_defaults_are_those_of_the_command() -> None:
    shutil.copy(GOLDEN / "tall-classes.libsvm", "train.libsvm")
    printed = json.loads(command("solve --problem svm --data train.libsvm --c 0.5 --json").stdout)
    fit = acadmm.solve("train.libsvm", problem="svm", c=0.5, tau0=None, trace=False)
    assert (fit.iterations, fit.objective) == (printed["iterations"], printed["objective"])
    assert fit.summary["settings"] == printed["settings"]
    assert fit.trace.is_empty()


def test_any_two_labels_are_classes_and_the_greater_is_positive() -> None:
    labels = np.where(Y > 0, "yes", "no")
    fit = acadmm.solve(X, pd.Series(labels), problem="logistic", l1=1, intercept=True)
    margins = np.where(Y > 0, 1, -1) * (X @ fit.weights + fit.intercept)
    assert fit.classes.tolist() == ["no", "yes"]
    assert fit.objective == pytest.approx(np.logaddexp(0, -margins).sum() + np.abs(fit.weights).sum())


def test_the_trace_has_every_iteration() -> None:
    fit = acadmm.solve(X, Y, problem="elastic-net", method="acadmm", workers=3, tol=1e-8, trace="penalties")
    assert fit.trace["iteration"].to_list() == list(range(1, fit.iterations + 1))
    assert fit.trace["objective"][-1] == pytest.approx(fit.objective)
    assert fit.penalties.shape == (fit.iterations, 3)
    assert fit.penalties.max(axis=1).tolist() == fit.trace["tau_max"].to_list()


def test_an_sdp_gives_its_matrix() -> None:
    fit = acadmm.solve("hamming-4-1", problem="sdp", workers=2)
    assert fit.weights is None
    assert fit.objective == pytest.approx(-8, rel=1e-3)
    assert (fit.blocks[0].shape, np.trace(fit.blocks[0])) == ((16, 16), pytest.approx(1, rel=1e-3))


def test_stopping_short_and_idle_settings_are_warned_of() -> None:
    with pytest.warns(acadmm.ConvergenceWarning, match="cap of 2 iterations.*a larger `max_iter`"):
        assert acadmm.solve(X, Y, problem="elastic-net", method="cadmm", max_iter=2).status == "max-iterations"
    with pytest.warns(UserWarning, match="`c` has no effect"):
        acadmm.solve(X, Y, problem="elastic-net", c=2)


@pytest.mark.parametrize(
    ("arguments", "settings", "message"),
    [
        ((X, Y[1:]), {}, "each of the 60 rows"),
        ((X[0], Y), {}, "must be a matrix"),
        ((X[:0], Y[:0]), {}, "must be a matrix"),
        ((X,), {}, "y is missing"),
        ((X * 1j, Y), {}, "real numbers"),
        (([[1, 2], [3]], [1, 2]), {}, "real numbers"),
        ((np.ma.masked_less(X, 0), Y), {}, "masked"),
        (([[1, 2], [3, np.nan]], [1, 2]), {}, r"X\[1, 1\] is nan"),
        ((sparse.csc_array([[0, 0], [np.inf, 1]]), [1, 2]), {}, r"X\[1, 0\] is inf"),
        (([[1], [3]], [1, np.inf]), {}, r"y\[1\] is inf"),
        ((X, Y), {"problem": "svm"}, "two classes"),
        ((X, Y), {"problem": "sdp"}, "SDPA file"),
        ((X, Y), {"problem": "lasso"}, "must be one of"),
        ((X, Y), {"worker": 3}, "did you mean `workers`"),
        ((X, Y), {"workers": 2.5}, "whole number"),
        ((X, Y), {"method": "acadm"}, "did you mean `acadmm`"),
        ((X, Y), {"threads": 0}, "from 1 to"),
        (("synthetic1", Y), {}, "its own targets"),
        (("absent.csv",), {}, "absent.csv"),
    ],
)
def test_bad_input_is_a_clear_error(arguments: tuple[object, ...], settings: dict[str, object], message: str) -> None:
    with pytest.raises(acadmm.Error, match=message):
        acadmm.solve(*arguments, **({"problem": "elastic-net"} | settings))
