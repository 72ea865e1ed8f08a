"""A problem's constraints as a list of conditions, any subset of which can be posed on its own."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from ..forms._problem import Problem

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

# The owner of a row that only defines an auxiliary variable, as t >= x and t >= -x define t for |x|.
NOBODY = -1


class Subsystem(NamedTuple):
    """Some rows, and the columns that they touch. The last five members are arguments of `solve`."""

    rows: Indices
    columns: Indices
    A: sp.csr_array
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector

    def arguments(self) -> dict[str, Any]:
        return dict(zip(self._fields[2:], self[2:], strict=True))


class System:
    """There are m + 2n conditions: the rows, then the lower bounds, then the upper bounds.

    `owners` gives the number of each row's constraint. Rows that NOBODY owns must be satisfiable through
    the `auxiliary` columns alone, whatever the other columns are.
    """

    def __init__(
        self, problem: Problem, owners: Indices | None = None, auxiliary: Mask | None = None
    ) -> None:
        self.problem, self.m, self.n = problem, problem.m, problem.n
        self.A = sp.csr_array(problem.A.to_scipy())
        self.A.eliminate_zeros()
        self.row_lower, self.row_upper = np.asarray(problem.row_lower), np.asarray(problem.row_upper)
        self.lower, self.upper = np.asarray(problem.lower), np.asarray(problem.upper)
        self.owners = np.arange(self.m) if owners is None else owners
        sizes = abs(self.A) @ np.ones(self.n)
        self.row_sizes: Vector = np.where(sizes > 0, sizes, 1)
        self._definitions = np.flatnonzero(self.owners == NOBODY)
        self._auxiliary = np.zeros(self.n, bool) if auxiliary is None else auxiliary
        self._row_clusters, self._column_clusters = self._clusters()

    def everything(self) -> Mask:
        """The conditions that have a finite side."""
        rows = np.isfinite(self.row_lower) | np.isfinite(self.row_upper)
        return np.concatenate([rows, np.isfinite(self.lower), np.isfinite(self.upper)])

    def split(self, conditions: NDArray[Any]) -> list[NDArray[Any]]:
        """The parts for the rows, the lower bounds and the upper bounds."""
        return np.split(conditions, [self.m, self.m + self.n])

    def crossing(self) -> Mask | None:
        """Conditions that contradict themselves, which no certificate can show. Bounds come first."""
        if (found := self.problem.crossing()) is None:
            return None
        is_row, k = found
        conditions = np.zeros(self.m + 2 * self.n, bool)
        rows, lower, upper = self.split(conditions)
        if is_row:
            rows[k] = True
        else:
            lower[k] = self.lower[k] == np.inf or self.upper[k] > -np.inf
            upper[k] = self.lower[k] < np.inf
        return conditions

    def restricted(self, conditions: Mask) -> Subsystem:
        """The conditions, with just the definitions that they depend on."""
        has_row, has_lower, has_upper = self.split(conditions)
        rows = np.flatnonzero(has_row & (self.owners != NOBODY))
        A = self.A[rows]
        if self._definitions.size:
            is_used = np.isin(self._row_clusters, self._column_clusters[A.indices])
            rows = np.concatenate([rows, self._definitions[is_used]])
            A = self.A[rows]
        columns, renumbered = np.unique(A.indices, return_inverse=True)
        return Subsystem(
            rows,
            columns,
            sp.csr_array((A.data, renumbered, A.indptr), shape=(len(rows), len(columns))),
            self.row_lower[rows],
            self.row_upper[rows],
            np.where(has_lower[columns], self.lower[columns], -np.inf),
            np.where(has_upper[columns], self.upper[columns], np.inf),
        )

    def weights(self, rows: Indices, y: Vector, columns: Indices, z: Vector) -> Vector:
        """The share of each condition in a certificate, whatever the units of the rows."""
        weights = np.zeros(self.m + 2 * self.n)
        of_rows, of_lower, of_upper = self.split(weights)
        of_rows[rows] = abs(y) * self.row_sizes[rows]
        of_lower[columns], of_upper[columns] = np.maximum(z, 0), np.maximum(-z, 0)
        return weights

    def _clusters(self) -> tuple[Indices, Indices]:
        """Labels for the definitions and the columns, equal where auxiliary columns join them."""
        count = len(self._definitions)
        entries = self.A[self._definitions].tocoo()
        joins = self._auxiliary[entries.col]
        edges = entries.row[joins], count + entries.col[joins]
        graph = sp.csr_array((np.ones(len(edges[0])), edges), shape=(count + self.n, count + self.n))
        _, labels = connected_components(graph, directed=False)
        return labels[:count], labels[count:]
