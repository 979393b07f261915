"""What a rule is told of an iteration."""

from dataclasses import dataclass
from typing import Generic, TypeVar, cast

import numpy as np

from ._types import Array

T = TypeVar("T", float, Array)


@dataclass(frozen=True)
class Secant(Generic[T]):
    """The inner products of a step Δx and the change of gradient Δy along it.

    Attributes:
        step: ‖Δx‖².
        gradient_step: ‖Δy‖².
        product: ⟨Δx, Δy⟩.
    """

    step: T
    gradient_step: T
    product: T


@dataclass(frozen=True)
class Measures(Generic[T]):
    """The scalars of one iteration: summed over the workers, or an array with one for each. Every norm is squared.

    Worker i has the local solution uᵢ, the dual λᵢ and the penalty τᵢ. The consensus is v, and ⁺ marks a new value.

    Attributes:
        primal_residual: ‖v⁺ − uᵢ‖².
        dual_residual: ‖τᵢ(v − v⁺)‖².
        local_norm: ‖uᵢ‖².
        consensus_norm: ‖v⁺‖².
        dual_norm: ‖λᵢ⁺‖².
        consensus_step: ‖v⁺ − v‖².
        dual_step: ‖λᵢ⁺ − λᵢ‖².
        gradient_norm: ‖λ̂ᵢ‖², with λ̂ᵢ the gradient of the local loss at uᵢ. Zero unless secants were measured.
        local_secant: The pair (Δuᵢ, Δλ̂ᵢ), which samples the curvature of the local loss. Likewise.
        central_secant: The pair (−Δv, Δλᵢ), which samples the curvature of the regulariser. Likewise.
    """

    primal_residual: T
    dual_residual: T
    local_norm: T
    consensus_norm: T
    dual_norm: T
    consensus_step: T
    dual_step: T
    gradient_norm: T
    local_secant: Secant[T]
    central_secant: Secant[T]

    def relative_primal_residual(self) -> T:
        """`primal_residual` over the greater of `local_norm` and `consensus_norm`, with 0/0 = 0."""
        return _ratio(self.primal_residual, _greater(self.local_norm, self.consensus_norm))

    def relative_dual_residual(self) -> T:
        """`dual_residual` over `dual_norm`, with 0/0 = 0."""
        return _ratio(self.dual_residual, self.dual_norm)

    def relative_residual(self) -> T:
        """The paper's stopping measure: the greater of the two relative residuals."""
        return _greater(self.relative_primal_residual(), self.relative_dual_residual())


@dataclass(frozen=True)
class Progress:
    """What an iteration found.

    Attributes:
        iteration: Its number, from 1.
        total: The sums over all workers.
        workers: Each worker's measures, as arrays.
    """

    iteration: int
    total: Measures[float]
    workers: Measures[Array]


def _greater(first: T, second: T) -> T:
    greater: T = np.maximum(first, second)
    return greater


def _ratio(top: T, bottom: T) -> T:
    with np.errstate(divide="ignore"):
        return cast(T, np.divide(top, np.where(top == 0, 1.0, bottom)))
