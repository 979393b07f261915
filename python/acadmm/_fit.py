"""The result of `solve`."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from ._types import Array

if TYPE_CHECKING:
    import polars


class ConvergenceWarning(UserWarning):
    """A fit went less than well. The message says what to try."""


@dataclass(frozen=True, eq=False)
class Fit:
    """How a run went, and what it found.

    Attributes:
        status: `converged`, `max-iterations` or `diverged`; for an SDP also `infeasible` or `unbounded`.
        certified: Whether the duality gap shows the answer to be within 1% of the optimum.
        iterations: The number of the last iteration.
        objective: The objective of the answer, if there is one.
        gap: The duality gap, relative to the objective, if it is finite.
        weights: One for each feature. None for an SDP, and if the run diverged.
        intercept: Zero unless one was fitted.
        classes: The labels of a negative and of a positive `X @ weights + intercept`, for a classifier.
        blocks: The diagonal blocks of an SDP's solution: a matrix each, or a vector for a block that is diagonal.
        penalties: With `trace="penalties"`, a row for each iteration and a column for each worker.
        summary: All that `acadmm solve --json` prints, such as `seconds` and `settings`.
    """

    status: str
    certified: bool
    iterations: int
    objective: float | None
    gap: float | None
    weights: Array | None = field(repr=False)
    intercept: float = field(repr=False)
    classes: NDArray[Any] | None = field(repr=False)
    blocks: list[Array] | None = field(repr=False)
    penalties: Array | None = field(repr=False)
    summary: dict[str, Any] = field(repr=False)
    _trace: str = field(repr=False)

    @cached_property
    def trace(self) -> "polars.DataFrame":
        """A row for each iteration, with the columns of `traces.csv`. It is empty with `trace=False`."""
        import polars

        names = ["primal_residual", "dual_residual", "relative_residual", "tau_min", "tau_max", "objective"]
        numbers = dict.fromkeys([*names, "suboptimality", "ergodic_suboptimality", "seconds"], polars.Float64)
        return polars.DataFrame(json.loads(self._trace), schema={"iteration": polars.Int64, **numbers})
