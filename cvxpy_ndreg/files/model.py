"""A model as its file states it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ..reporting.log import print_objective_relation
from ..result import Result
from ..settings import NAMES, parse_settings
from ..solver import solve
from .errors import quoted
from .quadratic import Cone, NotConvex, stacked, to_cone
from .values import INFINITE_SIDE


class NonconvexRow(ValueError):
    """A quadratic constraint that no second-order cone stands for."""

    row: int


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Minimize, or if `maximize` is set maximize,

        c'x + x'Qx/2 + offset   subject to   row_lower <= Ax <= row_upper,  lower <= x <= upper

    `c`, `Q` and `offset` have the file's own signs in either sense. `Q` is the whole symmetric
    matrix, or None if the objective is linear. A side that is absent is infinite. A row i that is
    in `row_Q` has x'Q_i x/2 added to its entry of Ax.
    """

    name: str
    c: NDArray[np.float64]
    Q: sp.csc_array | None
    A: sp.csc_array
    row_lower: NDArray[np.float64]
    row_upper: NDArray[np.float64]
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    offset: float
    maximize: bool
    row_names: tuple[str, ...]
    column_names: tuple[str, ...]
    row_Q: Mapping[int, sp.coo_array] = field(default_factory=dict)

    def arrays(self) -> dict[str, Any]:
        """The keyword arguments of `solve`: always a minimization, and without the constant.

        A quadratic row becomes a cone, in the order of the rows, and stays in A without its sides.
        """
        return self._arrays(self._cones())

    def solve(self, **settings: Any) -> Result:
        """Solve, and give `objective` in the file's own sense and with its constant.

        Everything else in the result, the multipliers included, belongs to the minimization of `arrays()`.
        Where there is a point, `y` also has the quadratic rows' multipliers, which restate `w`.
        """
        if parse_settings({name: value for name, value in settings.items() if name in NAMES}).verbose:
            print_objective_relation(self.maximize, self.offset)
        cones = self._cones()
        try:
            result = solve(**self._arrays(cones), **settings)
        except ValueError as error:
            if self.maximize and "not convex" in str(error):  # That speaks of -Q, which is not in the file.
                raise ValueError("the objective is not concave, so maximizing it is not convex") from None
            raise
        if math.isfinite(result.objective):
            start = 0
            for i, cone in cones.items():
                result.y[i] = cone.multiplier(result.x, result.w[start])
                start += len(cone.entries)
        objective = -result.objective if self.maximize else result.objective
        return replace(result, objective=objective + self.offset)

    def __repr__(self) -> str:
        sense = "maximize" if self.maximize else "minimize"
        rows, columns = self.A.shape
        sizes = f"{rows} rows, {columns} columns, {self.A.nnz} nonzeros"
        return f"<Model {self.name!r}: {kind_of(self)}, {sense}, {sizes}>"

    def _arrays(self, cones: dict[int, Cone]) -> dict[str, Any]:
        arrays = {
            "c": -self.c if self.maximize else self.c,
            "Q": -self.Q if self.maximize and self.Q is not None else self.Q,
            "A": self.A,
            "row_lower": self.row_lower,
            "row_upper": self.row_upper,
            "lower": self.lower,
            "upper": self.upper,
        }
        if cones:
            is_cone = np.isin(np.arange(len(self.row_lower)), list(cones))
            arrays["row_lower"] = np.where(is_cone, -np.inf, self.row_lower)
            arrays["row_upper"] = np.where(is_cone, np.inf, self.row_upper)
            arrays |= stacked(list(cones.values()), len(self.c))
        return arrays

    def _cones(self) -> dict[int, Cone]:
        """By row."""
        if not self.row_Q:
            return {}
        A, lower, upper, cones = sp.csr_array(self.A), self.lower.tolist(), self.upper.tolist(), {}
        for i in cone_rows(self):
            part = slice(A.indptr[i], A.indptr[i + 1])
            a = dict(zip(A.indices[part].tolist(), A.data[part].tolist(), strict=True))
            sides = float(self.row_lower[i]), float(self.row_upper[i])
            try:
                cones[i] = to_cone(self.row_Q[i], a, sides, lower, upper)
            except NotConvex as reason:
                column = "" if reason.column is None else " " + quoted(self.column_names[reason.column])
                error = NonconvexRow(f"row {quoted(self.row_names[i])} is not convex: {reason}{column}")
                error.row = i
                raise error from None
        return cones


def cone_rows(model: Model) -> list[int]:
    """The quadratic rows that become cones. One with no finite side needs none."""
    lower, upper = model.row_lower, model.row_upper
    return [i for i in sorted(model.row_Q) if min(abs(lower[i]), abs(upper[i])) < INFINITE_SIDE]


def kind_of(model: Model) -> str:
    return "QCP" if model.row_Q else "LP" if model.Q is None else "QP"


def row_values(model: Model, x: NDArray[np.float64]) -> NDArray[np.float64]:
    values: NDArray[np.float64] = model.A @ x
    for i, Q in model.row_Q.items():
        values[i] += Q.data @ (x[Q.row] * x[Q.col]) / 2
    return values
