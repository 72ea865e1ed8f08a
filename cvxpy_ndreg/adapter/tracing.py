"""A CVXPY problem as arrays, with the way back from each row and column to what the user wrote."""

import math
from typing import Any

import cvxpy as cp
import cvxpy.settings as keys
import numpy as np
import scipy.sparse as sp

from ..cones._cones import Cones
from ..conflicts.report import Index
from ..conflicts.statement import Statement
from ..conflicts.system import NOBODY, Indices, System, Vector
from ..forms._problem import Problem
from ..forms.inputs import in_cones
from .columns import coordinates, places
from .conic import NDREG, read_data
from .inner import inner_constraints
from .kinds import shape_of
from .matrices import compiled_id, declared_constraint, is_symmetric
from .refusal import require_supported
from .wording import LARGEST_SHOWN, index_text, name_of, parameter_values, text


class Trace(Statement):
    """Row i, which may be a cone, belongs to `constraints[system.owners[i]]`. The problem is not changed."""

    def __init__(self, problem: cp.Problem, caller: str) -> None:
        """`caller` is the function that errors speak of."""
        self.variables = problem.variables()
        if any(leaf.is_complex() for leaf in self.variables + problem.parameters() + problem.constants()):
            raise ValueError(f"{caller} needs a real problem: write the real and imaginary parts separately")
        self.keys = self.constraints = [*problem.constraints, *inner_constraints(problem)]
        self.listed = len(problem.constraints)
        self._attributes: dict[int, cp.Variable] = {}
        # A new problem has a cache of its own. CVXPY gives no data for one without variables.
        objective = problem.objective if self.variables else cp.Minimize(0 * cp.Variable())
        twin = cp.Problem(objective, list(dict.fromkeys(problem.constraints)))
        try:
            require_supported([], twin.is_mixed_integer())  # CVXPY 1.7 and 1.8 would name no cause.
            data, chain, inverses = twin.get_problem_data(NDREG(), ignore_dpp=True)
        except cp.SolverError as error:
            raise cp.SolverError(f"{caller} needs a problem that NDREG can solve. {error}") from error
        owners, self._row_offsets = self._trace_rows(data[keys.PARAM_PROB], inverses)
        self._columns: dict[cp.Variable, range] = {}
        self._holders, self._column_offsets = self._trace_columns(data[keys.PARAM_PROB], chain)
        try:
            rows, cones = read_data(data)
            arrays = in_cones(self._with_native_bounds(rows, owners[: rows.m - cones.size]), cones)
        except ValueError as error:  # It speaks of arrays that the user has never seen.
            raise ValueError(
                f"check the problem's constants and parameter values: once it is compiled, {error}"
            ) from None
        self._own_attributes(rows, cones, owners[arrays.first_cone_row :])
        self.system = System(arrays, cones, owners, auxiliary=self._holders == NOBODY)
        self.sign = -1 if isinstance(problem.objective, cp.Maximize) else 1
        self.offset = self.sign * data[keys.OFFSET] if self.variables else float(problem.objective.value)

    def describe(self, k: int, rows: Indices) -> tuple[str, ...]:
        constraint = self.constraints[k]
        if k in self._attributes:
            return f"declared of {name_of(self._attributes[k])}", text(constraint), ""
        place = f"constraints[{k}]" if k < self.listed else "within an expression"
        name = getattr(constraint, "label", None) or place  # Labels came with CVXPY 1.8.
        entries = list(map(self.entry, rows)) if len(rows) <= LARGEST_SHOWN else []
        return name, text(constraint), parameter_values(constraint, entries)

    def values(self, x: Vector) -> dict[cp.Variable, Vector]:
        values = {variable: np.zeros(variable.shape) for variable in self.variables}
        for variable, columns in self._columns.items():
            place, value = coordinates(variable, np.arange(len(columns))), values[variable]
            value[place] = x[columns] if place else x[columns[0]]
            if is_symmetric(variable):
                value.swapaxes(-1, -2)[place] = x[columns]
        return values

    def spread(self, k: int, rows: Indices, values: Vector) -> Vector:
        entries = np.zeros(self.size(k))
        entries[self._row_offsets[rows]] = values
        return entries.reshape(shape_of(self.constraints[k]), order="F")

    def gather(self, k: int, rows: Indices, values: Any) -> Vector:
        entries = np.broadcast_to(values, shape_of(self.constraints[k])).ravel(order="F")
        return entries[self._row_offsets[rows]]

    def place(self, row: int) -> str:
        return index_text(self.entry(row)) if self.size(self.system.owners[row]) > 1 else ""

    def size(self, k: int) -> int:
        return math.prod(shape_of(self.constraints[k]))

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

    def _trace_rows(self, compiled: Any, inverses: list[Any]) -> tuple[Indices, Indices]:
        """A constraint that is listed twice counts as the first."""
        numbers = {compiled_id(part, inverses): k for k, part in reversed(list(enumerate(self.constraints)))}
        sizes = np.array([math.prod(shape_of(part)) for part in compiled.constraints], np.intp)
        owners = np.array([numbers.get(part.id, NOBODY) for part in compiled.constraints], np.intp)
        return np.repeat(owners, sizes), np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)

    def _trace_columns(self, compiled: Any, chain: Any) -> tuple[Indices, Indices]:
        holders, offsets = np.full(compiled.x.size, NOBODY), np.zeros(compiled.x.size, np.intp)
        for k, columns in places(self.variables, compiled, chain):
            holders[columns], offsets[columns] = k, np.arange(len(columns))
            self._columns[self.variables[k]] = columns
        return holders, offsets

    def _own_attributes(self, p: Problem, cones: Cones, owners: Indices) -> None:
        """A variable that is declared to lie in a cone gets a constraint that says so, to own its cone."""
        for k, variable in enumerate(self.variables):
            if (declared := declared_constraint(variable)) is not None:
                G, is_its = abs(p.A.to_scipy())[p.m - cones.size :], self._holders == k
                has_only_it = (cones.totals(G @ is_its) > 0) & (cones.totals(G @ ~is_its) == 0)
                owners[has_only_it & (owners == NOBODY)] = len(self.constraints)
                self._attributes[len(self.constraints)] = variable
                self.constraints.append(declared)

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
