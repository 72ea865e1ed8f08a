"""A model as its file states it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ..reporting.log import print_objective_relation
from ..result import Result
from ..settings import parse_settings
from ..solver import solve


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Minimize, or if `maximize` is set maximize,

        c'x + x'Qx/2 + offset   subject to   row_lower <= Ax <= row_upper,  lower <= x <= upper

    `c`, `Q` and `offset` have the file's own signs in either sense. `Q` is the whole symmetric
    matrix, or None if the objective is linear. A side that is absent is infinite.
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

    def arrays(self) -> dict[str, Any]:
        """The keyword arguments of `solve`: always a minimization, and without the constant."""
        return {
            "c": -self.c if self.maximize else self.c,
            "Q": -self.Q if self.maximize and self.Q is not None else self.Q,
            "A": self.A,
            "row_lower": self.row_lower,
            "row_upper": self.row_upper,
            "lower": self.lower,
            "upper": self.upper,
        }

    def solve(self, **settings: Any) -> Result:
        """Solve, and give `objective` in the file's own sense and with its constant.

        Everything else in the result, the multipliers included, belongs to the minimization of `arrays()`.
        """
        if parse_settings(settings).verbose:
            print_objective_relation(self.maximize, self.offset)
        try:
            result = solve(**self.arrays(), **settings)
        except ValueError as error:
            if self.maximize and "not convex" in str(error):  # That speaks of -Q, which is not in the file.
                raise ValueError("the objective is not concave, so maximizing it is not convex") from None
            raise
        objective = -result.objective if self.maximize else result.objective
        return replace(result, objective=objective + self.offset)

    def __repr__(self) -> str:
        sense = "maximize" if self.maximize else "minimize"
        kind = "LP" if self.Q is None else "QP"
        rows, columns = self.A.shape
        return (
            f"<Model {self.name!r}: {kind}, {sense}, {rows} rows, {columns} columns, {self.A.nnz} nonzeros>"
        )
