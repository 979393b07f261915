"""Consensus ADMM with adaptive penalties: fit models, and race your own penalty rule.

`solve` fits one problem, `run` carries out an experiment file, and a subclass of `Rule` is a method for either.
`acadmm.sklearn` has estimators for scikit-learn.
"""

from ._experiment import run
from ._fit import ConvergenceWarning, Fit
from ._native import VERSION, Error
from ._parameter import Parameter
from ._progress import Measures, Progress, Secant
from ._rule import Rule, Secants, bound_change
from ._solve import solve
from ._types import Array

__version__ = VERSION
__all__ = [
    "Array",
    "ConvergenceWarning",
    "Error",
    "Fit",
    "Measures",
    "Parameter",
    "Progress",
    "Rule",
    "Secant",
    "Secants",
    "bound_change",
    "run",
    "solve",
]
