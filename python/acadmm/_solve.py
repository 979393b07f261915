"""Fitting one problem."""

import json
import operator
import os
import re
import warnings
from collections.abc import Mapping
from typing import Literal

import numpy as np

from . import _arrays, _native
from ._driver import Driver, class_of, name_of, parameters_of
from ._fit import ConvergenceWarning, Fit
from ._native import Error
from ._rule import Rule
from ._types import Place, StrPath

MOST_THREADS = 4096


def solve(
    X: object,
    y: object = None,
    *,
    problem: str,
    method: str | type[Rule] | Rule = "auto",
    trace: bool | Literal["penalties"] = True,
    threads: int | None = None,
    data_dir: StrPath | None = None,
    offline: bool = False,
    **settings: object,
) -> Fit:
    """Fits one problem, as `acadmm solve` does.

    Args:
        X: A NumPy array, a SciPy sparse matrix or a data frame of numbers, with a row for each sample. Or else the
            name of a data set, or the path of a file.
        y: With a matrix, the targets: numbers, or for a classifier any two labels.
        problem: `elastic-net`, `logistic`, `svm` or `sdp`.
        method: The name of a built-in method, or a rule. An instance of a rule is used as it is, and can be looked at
            afterwards.
        trace: Whether to record each iteration, which takes a pass over the data for its objective. With `penalties`,
            each worker's penalty is recorded too.
        threads: Threads to compute on. By default `ACADMM_THREADS`, or all cores.
        data_dir: Where data sets are looked for and downloaded to. By default `ACADMM_DATA_DIR`, or your cache folder.
        offline: Never touch the network. `ACADMM_OFFLINE=1` does the same.
        **settings: Any flag of `acadmm solve`, such as `l1`, `workers` or `max_iter`, and the rule's own parameters.
            One that is left out, or is None, has the command line's default.

    Raises:
        Error: If the settings or the data cannot be used. An exception in a rule is raised as it is.
    """
    settings["trace"] = trace if isinstance(trace, str) else "curves" if trace else "none"
    fit, complaints = solve_quietly(X, y, problem, method, place(data_dir, offline, threads), settings)
    for complaint in complaints:
        warnings.warn(complaint, stacklevel=2)
    return fit


def solve_quietly(
    X: object, y: object, problem: str, method: str | type[Rule] | Rule, where: Place, settings: Mapping[str, object]
) -> tuple[Fit, list[Warning]]:
    """The fit, and what there is to warn of."""
    given = {name: value for name, value in settings.items() if value is not None} | {"problem": problem}
    driver, own = None, {}
    if isinstance(method, str):
        given["method"] = method
    else:
        names = parameters_of(class_of(method))
        driver = Driver(method, {name: given.pop(name) for name in names if name in given})
        own = {"method": name_of(class_of(method))} | {name: getattr(driver.rule, name) for name in names}
        # The settings and defaults are those of plain ADMM, whose rule is then replaced.
        given["method"] = "cadmm"

    arrays, classes = None, None
    if given.keys() & {"data", "dataset"}:
        raise Error("give the data as the first argument")
    if isinstance(X, str | os.PathLike):
        if y is not None:
            raise Error("a data set or a file has its own targets, so leave out y")
        given["dataset"] = os.fspath(X)
    elif (kind := problem.strip().lower()) == "sdp":
        raise Error("an SDP comes from an SDPA file or a graph; give its path or its name")
    elif y is None:
        raise Error("y is missing: a matrix needs a target for each row")
    else:
        matrix, rows = _arrays.features(X)
        targets, classes = _arrays.signs(y, rows) if kind in ("logistic", "svm") else (_arrays.targets(y, rows), None)
        arrays, given["dataset"] = (matrix, targets), "X"

    written = [(name, as_text(value)) for name, value in given.items()]
    solved = _native.solve(written, arrays, driver, where)
    complaints: list[Warning] = [
        *(UserWarning(f"`{name}` has no effect on this problem, data and method") for name in solved["ignored"]),
        *(ConvergenceWarning(_with_keywords(warning)) for warning in solved["warnings"]),
    ]

    summary = json.loads(solved["summary"])
    summary["settings"] |= own
    summary["method"] = summary["settings"]["method"]
    weights, intercept, labels = solved["linear"] or (None, 0.0, None)
    fit = Fit(
        **{name: summary[name] for name in ("status", "certified", "iterations", "objective", "gap")},
        weights=weights,
        intercept=intercept,
        classes=np.array(labels) if labels and classes is None else classes,
        blocks=solved["blocks"],
        penalties=np.array(solved["penalties"]) if solved["penalties"] else None,
        summary=summary,
        _trace=solved["trace"],
    )
    return fit, complaints


def _with_keywords(message: str) -> str:
    """A message of the command line, with `max_iter` for --max-iter."""
    return re.sub(r"--([a-z][a-z0-9-]*)", lambda flag: f"`{flag[1].replace('-', '_')}`", message)


def as_text(value: object) -> str:
    """A value as it is written on the command line."""
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


def place(data_dir: StrPath | None, offline: bool, threads: int | None) -> Place:
    """The command line's global options."""
    return data_dir, bool(offline), count("threads", threads)


def count(name: str, value: int | None) -> int | None:
    """A number of threads or of jobs, if it is in range."""
    if value is not None and not 1 <= operator.index(value) <= MOST_THREADS:
        raise Error(f"`{name}` must be a whole number from 1 to {MOST_THREADS}, not {value}")
    return value
