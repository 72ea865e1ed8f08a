"""What a solve returns."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from .reporting.record import Iteration

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Status(StrEnum):
    OPTIMAL = "optimal"
    OPTIMAL_INACCURATE = "optimal_inaccurate"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    NUMERICAL_ERROR = "numerical_error"


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """The outcome of a solve.

    At a solution Qx + c - A'y - z = 0, and a multiplier is positive at a lower side. If the problem is
    infeasible, `y` and `z` are a Farkas certificate and `x` is NaN. If it is unbounded, `x` is a ray and
    `y` and `z` are NaN. With any other status they are the best point seen.
    """

    status: Status
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    z: NDArray[np.float64]
    objective: float
    iterations: int
    primal_residual: float
    """The largest violation of a row, relative to the row's size. NaN with a certificate or a ray."""
    dual_residual: float
    """The largest entry of Qx + c - A'y - z, relative to its column's size."""
    gap: float
    """The duality gap, relative to the objective."""
    times: dict[str, float]
    """Seconds spent on "input", "presolve", "analysis", "iterations" and in "total"."""
    history: tuple[Iteration, ...]
    is_vertex: bool = False
    """Whether `vertex=True` was given and `x` was certified as an extreme point."""
    w: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    """The multipliers of the cones, which lie in the cones and add G'w to the equation above."""
    tol: float = 1e-8
    """The tolerance of the solve."""
    message: str = ""
    """After a numerical error, what stalled and what to try."""

    def __repr__(self) -> str:
        parts = [str(self.status)]
        if self.status not in (Status.INFEASIBLE, Status.UNBOUNDED):
            error = max(self.primal_residual, self.dual_residual, self.gap)
            parts += [f"objective={self.objective:.8g}", f"error={error:.0e}"]
        parts += [f"iterations={self.iterations}", f"time={self.times['total']:.2g}s"]
        return f"Result({', '.join(parts)})"

    def plot(self) -> "Figure":
        """Draw the errors against the tolerance, and any change in the factor. Needs the `plot` extra."""
        from .reporting.plot import plot_history

        return plot_history(self.status, self.history, self.tol)
