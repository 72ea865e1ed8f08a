"""A CVXPY problem as arrays, with the way back from each row and column to what the user wrote."""

import math
from typing import Any

import cvxpy as cp
import cvxpy.settings as keys
import numpy as np
import scipy.sparse as sp

from ..conflicts.report import Index
from ..conflicts.system import NOBODY, Indices, System
from ..forms._problem import Problem
from ..forms.inputs import in_cones
from .columns import coordinates, places
from .conic import NDREG, read_data
from .inner import inner_constraints
from .kinds import shape_of


class Trace:
    """Row i, which may be a cone, belongs to `constraints[system.owners[i]]`. The problem is not changed."""

    def __init__(self, problem: cp.Problem) -> None:
        self.variables = problem.variables()
        if any(leaf.is_complex() for leaf in self.variables + problem.parameters() + problem.constants()):
            raise ValueError("explain needs a real problem: write the real and imaginary parts separately")
        self.constraints = [*problem.constraints, *inner_constraints(problem)]
        # A new problem has a cache of its own. CVXPY gives no data for one without variables.
        objective = problem.objective if self.variables else cp.Minimize(0 * cp.Variable())
        twin = cp.Problem(objective, problem.constraints)
        try:
            data, chain, _ = twin.get_problem_data(NDREG(), ignore_dpp=True)
        except cp.SolverError as error:
            raise cp.SolverError(f"explain needs a problem that NDREG can solve. {error}") from error
        owners, self._row_offsets = self._trace_rows(data[keys.PARAM_PROB])
        self._holders, self._column_offsets = self._trace_columns(data[keys.PARAM_PROB], chain)
        try:
            rows, cones = read_data(data)
            arrays = in_cones(self._with_native_bounds(rows, owners[: rows.m - cones.size]), cones)
        except ValueError as error:  # It speaks of arrays that the user has never seen.
            raise ValueError(
                f"check the problem's constants and parameter values: once it is compiled, {error}"
            ) from None
        self.system = System(arrays, owners, auxiliary=self._holders == NOBODY)

    def entry(self, row: int) -> Index:
        """The row's index within its constraint."""
        shape = shape_of(self.constraints[self.system.owners[row]])
        return _index(np.unravel_index(self._row_offsets[row], shape, order="F"))

    def is_users(self, column: int) -> bool:
        return bool(self._holders[column] != NOBODY)

    def variable(self, column: int) -> tuple[cp.Variable, Index]:
        """The user's variable and the index within it."""
        variable = self.variables[self._holders[column]]
        return variable, _index(coordinates(variable, self._column_offsets[column]))

    def _trace_rows(self, compiled: Any) -> tuple[Indices, Indices]:
        """A constraint keeps its id through the compilation. One that is listed twice counts as the first."""
        numbers = {constraint.id: k for k, constraint in reversed(list(enumerate(self.constraints)))}
        sizes = np.array([math.prod(shape_of(part)) for part in compiled.constraints], np.intp)
        owners = np.array([numbers.get(part.id, NOBODY) for part in compiled.constraints], np.intp)
        return np.repeat(owners, sizes), np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)

    def _trace_columns(self, compiled: Any, chain: Any) -> tuple[Indices, Indices]:
        holders, offsets = np.full(compiled.x.size, NOBODY), np.zeros(compiled.x.size, np.intp)
        for k, columns in places(self.variables, compiled, chain):
            holders[columns], offsets[columns] = k, np.arange(len(columns))
        return holders, offsets

    def _with_native_bounds(self, p: Problem, owners: Indices) -> Problem:
        """A row ax <= b that is in no constraint and holds just one of the user's variables is its bound."""
        A, b = sp.csr_array(p.A.to_scipy()), np.array(p.row_upper)
        rows = np.flatnonzero((owners == NOBODY) & (np.diff(A.indptr)[: len(owners)] == 1))
        rows = rows[self._holders[A.indices[A.indptr[rows]]] != NOBODY]
        j, a = A.indices[A.indptr[rows]], A.data[A.indptr[rows]]
        lower, upper = np.full(A.shape[1], -np.inf), np.full(A.shape[1], np.inf)
        np.maximum.at(lower, j[a < 0], (b[rows] / a)[a < 0])
        np.minimum.at(upper, j[a > 0], (b[rows] / a)[a > 0])
        b[rows] = np.inf
        return p.replaced(None, row_upper=b, lower=lower, upper=upper)


def _index(place: tuple[Any, ...]) -> Index:
    return int(place[0]) if len(place) == 1 else tuple(map(int, place))
