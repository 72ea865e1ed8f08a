"""A problem's constraints as a list of conditions, any subset of which can be posed on its own."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from ..cones._cones import Cones
from ..forms._problem import Problem
from ..result import Result

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

# The owner of a row that only defines an auxiliary variable, as t >= x and t >= -x define t for |x|.
NOBODY = -1


class Subsystem(NamedTuple):
    """Some rows, and the columns that they touch. The members from A on are arguments of the oracle.

    A has the linear rows, and then all the rows of each cone, in which row_upper - Ax lies.
    """

    rows: Indices
    columns: Indices
    A: sp.csr_array
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    cones: Cones

    def arguments(self) -> dict[str, Any]:
        return dict(zip(self._fields[2:], self[2:], strict=True))


class System:
    """There are m + 2n conditions: the rows, then the lower bounds, then the upper bounds.

    A cone counts as one row, from `first_cone` on. In A it has the sum of the magnitudes of its rows.

    `owners` gives the number of each row's constraint. Rows that NOBODY owns define the `auxiliary` columns.
    Linear ones can be satisfied whatever the other columns are. Cones may confine those to a domain, as
    t² <= x does for sqrt(x). That domain belongs to the rows that use t, and otherwise to the objective.
    """

    def __init__(
        self, problem: Problem, stated: Cones, owners: Indices | None = None, auxiliary: Mask | None = None
    ) -> None:
        """`stated` are the cones as the user gave them, before any were put in other coordinates."""
        self.problem, self.n, self.cones = problem, problem.first_cone, problem.cones
        self.first_cone = first = problem.first_cone_row
        self.m, A = first + len(self.cones), sp.csr_array(problem.A.to_scipy()[:, : self.n])
        A.eliminate_zeros()
        self._matrix, self._sides = A, (np.asarray(problem.row_lower), np.asarray(problem.row_upper))
        self._condition_of_row = np.r_[
            np.arange(first), np.repeat(np.arange(first, self.m), self.cones.sizes)
        ]
        size = self.cones.size
        gather = sp.csr_array(
            (np.ones(size), np.arange(first, first + size), np.array(self.cones.start)),
            (len(self.cones), problem.m),
        )
        self.A = sp.csr_array(sp.vstack([A[:first], gather @ abs(A)]))
        self.row_lower = np.r_[problem.row_lower[:first], np.full(len(self.cones), -np.inf)]
        self.row_upper = np.r_[problem.row_upper[:first], np.zeros(len(self.cones))]
        self.lower, self.upper = np.asarray(problem.lower)[: self.n], np.asarray(problem.upper)[: self.n]
        self.c, self.Q = np.asarray(problem.c)[: self.n], problem.Q.to_scipy()[: self.n, : self.n]
        centre, rewriting = np.asarray(stated.centre), self.cones.rewriting
        self._centre: Vector = centre if rewriting is None else rewriting @ centre
        self.owners = np.arange(self.m) if owners is None else owners
        sizes = abs(self.A) @ np.ones(self.n)
        self.row_sizes: Vector = np.where(sizes > 0, sizes, 1)
        self._definitions = np.flatnonzero(self.owners == NOBODY)
        self._auxiliary = np.zeros(self.n, bool) if auxiliary is None else auxiliary
        self._row_clusters, self._column_clusters = self._clusters()
        self._confining = np.unique(self._row_clusters[self._definitions >= first])
        self.objective_domain = self._objective_clusters()
        self.keeps_domain = False
        """Whether every subsystem has the definitions that confine the objective."""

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

    def whole(self) -> Subsystem:
        sides = *self._sides, self.lower, self.upper
        return Subsystem(np.arange(self.m), np.arange(self.n), self._matrix, *sides, self.cones)

    def restricted(self, conditions: Mask) -> Subsystem:
        """The conditions, with just the definitions that they depend on."""
        has_row, has_lower, has_upper = self.split(conditions)
        rows = np.flatnonzero(has_row & (self.owners != NOBODY))
        if self._definitions.size:
            used = self._column_clusters[self.A[rows].indices]
            used = np.r_[used, self.objective_domain] if self.keeps_domain else used
            rows = np.union1d(rows, self._definitions[np.isin(self._row_clusters, used)])
        columns, chosen = (
            np.unique(self.A[rows].indices),
            np.flatnonzero(np.isin(self._condition_of_row, rows)),
        )
        return Subsystem(
            rows,
            columns,
            _within(self._matrix[chosen], columns),
            self._sides[0][chosen],
            self._sides[1][chosen],
            np.where(has_lower[columns], self.lower[columns], -np.inf),
            np.where(has_upper[columns], self.upper[columns], np.inf),
            self.cones[rows[rows >= self.first_cone] - self.first_cone],
        )

    def centres(self, rows: Indices) -> Vector:
        """For the cones among these rows, the direction in which they give: the stated cones' centre."""
        return self._centre[np.isin(self._condition_of_row[self.first_cone :], rows)]

    def rows_by_owner(self, count: int) -> list[Indices]:
        order = np.argsort(self.owners, kind="stable")
        return np.split(order, np.searchsorted(self.owners[order], np.arange(count)))[1:]

    def with_definitions(self, terms: Vector, rows: Indices) -> Vector:
        """For each of these rows, its term and those of the definitions that it uses."""
        count = len(self._definitions) + self.n
        of_clusters = np.bincount(self._row_clusters, terms[self._definitions], count)
        A = self.A[rows]
        uses = sp.csr_array((np.ones(A.nnz), self._column_clusters[A.indices], A.indptr), (len(rows), count))
        uses.sum_duplicates()
        return np.asarray(terms[rows] + uses.sign() @ of_clusters)

    def weights(self, rows: Indices, columns: Indices, result: Result) -> Vector:
        """The share of each condition in a certificate, whatever the units of the rows."""
        weights = np.zeros(self.m + 2 * self.n)
        of_rows, of_lower, of_upper = self.split(weights)
        cones = self.cones[rows[len(result.y) :] - self.first_cone]
        of_rows[rows] = abs(np.r_[result.y, cones.totals(result.w * cones.centre)]) * self.row_sizes[rows]
        of_lower[columns], of_upper[columns] = np.maximum(result.z, 0), np.maximum(-result.z, 0)
        if self._confining.size:  # A row may take part through its domain alone.
            of_clusters, is_cone = (
                np.zeros(len(self._definitions) + self.n),
                self._definitions >= self.first_cone,
            )
            np.maximum.at(of_clusters, self._row_clusters[is_cone], of_rows[self._definitions[is_cone]])
            uses = self.A[rows].tocoo()
            np.maximum.at(of_rows, rows[uses.row], of_clusters[self._column_clusters[uses.col]])
        return weights

    def _objective_clusters(self) -> Indices:
        """Those with cones, unless only constraints use them."""
        clusters, has_cost = self._column_clusters, (self.c != 0) | (np.diff(self.Q.indptr) > 0)
        of_constraints = clusters[self.A[np.flatnonzero(self.owners != NOBODY)].indices]
        return np.setdiff1d(self._confining, np.setdiff1d(of_constraints, clusters[has_cost]))

    def _clusters(self) -> tuple[Indices, Indices]:
        """Labels for the definitions and the columns, equal where auxiliary columns join them."""
        count = len(self._definitions)
        entries = self.A[self._definitions].tocoo()
        joins = self._auxiliary[entries.col]
        edges = entries.row[joins], count + entries.col[joins]
        graph = sp.csr_array((np.ones(len(edges[0])), edges), shape=(count + self.n, count + self.n))
        _, labels = connected_components(graph, directed=False)
        return labels[:count], labels[count:]


def _within(M: sp.csr_array, columns: Indices) -> sp.csr_array:
    """The matrix with only these columns, which hold all its entries."""
    return sp.csr_array((M.data, np.searchsorted(columns, M.indices), M.indptr), (M.shape[0], len(columns)))
