"""A CVXPY problem as arrays, with the way back from each row and column to what the user wrote."""

from collections.abc import Iterator
from typing import Any

import cvxpy as cp
import cvxpy.settings as keys
import numpy as np
import scipy.sparse as sp
from cvxpy.constraints.constraint import Constraint

from ..conflicts.report import Index
from ..conflicts.system import NOBODY, Indices, System
from ..forms.inputs import read_problem
from .conic import NDREG, solver_arguments


class Trace:
    """Row i belongs to `constraints[system.owners[i]]`. Compiling leaves the problem untouched."""

    def __init__(self, problem: cp.Problem) -> None:
        self.variables = problem.variables()
        if any(leaf.is_complex() for leaf in self.variables + problem.parameters() + problem.constants()):
            raise ValueError("explain needs a real problem: write the real and imaginary parts separately")
        self.constraints = [*problem.constraints, *_inner_constraints(problem)]
        # A new problem has a cache of its own. CVXPY gives no data for one without variables.
        objective = problem.objective if self.variables else cp.Minimize(0 * cp.Variable())
        twin = cp.Problem(objective, problem.constraints)
        try:
            data, chain, _ = twin.get_problem_data(NDREG(), ignore_dpp=True)
        except cp.SolverError as error:
            raise cp.SolverError(
                "explain needs a continuous LP or QP, and this problem is neither"
            ) from error
        owners, self._row_offsets = self._trace_rows(data[keys.PARAM_PROB])
        self._holders, self._column_offsets = self._trace_columns(data[keys.PARAM_PROB], chain)
        self.system = self._with_native_bounds(solver_arguments(data), owners)

    def entry(self, row: int) -> Index:
        """The row's index within its constraint."""
        shape = self.constraints[self.system.owners[row]].shape
        return _index(np.unravel_index(self._row_offsets[row], shape, order="F"))

    def is_users(self, column: int) -> bool:
        return bool(self._holders[column] != NOBODY)

    def variable(self, column: int) -> tuple[cp.Variable, Index]:
        """The user's variable and the index within it. CVXPY stores only the entries that are free."""
        variable, k = self.variables[self._holders[column]], self._column_offsets[column]
        if variable.attributes["diag"]:
            return variable, _index((k, k))
        if variable.attributes["symmetric"]:
            *batches, size, _ = variable.shape
            *batch, k = np.unravel_index(k, (*batches, size * (size + 1) // 2), order="F")
            starts = np.r_[0, np.cumsum(np.arange(size, 0, -1))]  # Of the upper triangle's rows.
            i = np.searchsorted(starts, k, side="right") - 1
            return variable, _index((*batch, i, i + k - starts[i]))
        if variable.sparse_idx is not None:
            return variable, _index(tuple(axis[k] for axis in variable.sparse_idx))
        return variable, _index(np.unravel_index(k, variable.shape, order="F"))

    def _trace_rows(self, compiled: Any) -> tuple[Indices, Indices]:
        """A constraint keeps its id through the compilation. One that is listed twice counts as the first."""
        numbers = {constraint.id: k for k, constraint in reversed(list(enumerate(self.constraints)))}
        sizes = np.array([part.size for part in compiled.constraints], np.intp)
        owners = np.array([numbers.get(part.id, NOBODY) for part in compiled.constraints], np.intp)
        return np.repeat(owners, sizes), np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)

    def _trace_columns(self, compiled: Any, chain: Any) -> tuple[Indices, Indices]:
        # Before CVXPY 1.9, a variable keeps its id too.
        new_ids = chain.compose_var_id_map() if hasattr(chain, "compose_var_id_map") else {}
        holders, offsets = np.full(compiled.x.size, NOBODY), np.zeros(compiled.x.size, np.intp)
        for k, variable in enumerate(self.variables):
            (id_,) = new_ids.get(variable.id, [variable.id])
            if id_ in compiled.var_id_to_col:
                start, size = compiled.var_id_to_col[id_], compiled.id_to_var[id_].size
                holders[start : start + size], offsets[start : start + size] = k, np.arange(size)
        return holders, offsets

    def _with_native_bounds(self, arguments: dict[str, Any], owners: Indices) -> System:
        """A row ax <= b that is in no constraint and holds just one of the user's variables is its bound."""
        A, b = sp.csr_array(arguments["A"]), np.array(arguments["row_upper"], float)
        A.eliminate_zeros()
        rows = np.flatnonzero((owners == NOBODY) & (np.diff(A.indptr) == 1))
        rows = rows[self._holders[A.indices[A.indptr[rows]]] != NOBODY]
        j, a = A.indices[A.indptr[rows]], A.data[A.indptr[rows]]
        lower, upper = np.full(A.shape[1], -np.inf), np.full(A.shape[1], np.inf)
        np.maximum.at(lower, j[a < 0], (b[rows] / a)[a < 0])
        np.minimum.at(upper, j[a > 0], (b[rows] / a)[a > 0])
        b[rows] = np.inf
        try:
            problem = read_problem(**arguments | {"row_upper": b, "lower": lower, "upper": upper}, copy=False)
        except ValueError as error:  # It speaks of arrays that the user has never seen.
            raise ValueError(
                f"check the problem's constants and parameter values: once it is compiled, {error}"
            ) from None
        return System(problem, owners, auxiliary=self._holders == NOBODY)


def _inner_constraints(problem: cp.Problem) -> Iterator[Constraint]:
    """Those inside expressions, as `indicator` and `partial_optimize` hold them."""
    nodes = [problem.objective, *(arg for constraint in problem.constraints for arg in constraint.args)]
    seen = set()
    while nodes:
        node = nodes.pop()
        if id(node) not in seen:
            seen.add(id(node))
            if isinstance(node, Constraint):
                yield node
            nodes += [node.objective, *node.constraints] if isinstance(node, cp.Problem) else node.args


def _index(coordinates: tuple[Any, ...]) -> Index:
    return int(coordinates[0]) if len(coordinates) == 1 else tuple(map(int, coordinates))
