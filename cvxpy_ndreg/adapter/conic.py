"""NDREG as one of CVXPY's conic solvers.

CVXPY's data is: minimize c'x + x'Px/2 subject to Ax + s = b, where s is zero in the first rows and
nonnegative in the rest. Its multipliers satisfy Px + c + A'λ = 0, so λ = -y.
"""

import math
from typing import Any

import cvxpy
import cvxpy.settings as keys
import numpy as np
from cvxpy.constraints import SOC, NonNeg, Zero
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from ..forms.inputs import symmetric_part
from ..result import Result, Status
from ..settings import DEFAULTS
from ..solver import Solver

STATUSES = {
    Status.OPTIMAL: keys.OPTIMAL,
    Status.OPTIMAL_INACCURATE: keys.OPTIMAL_INACCURATE,
    Status.INFEASIBLE: keys.INFEASIBLE,
    Status.UNBOUNDED: keys.UNBOUNDED,
    Status.ITERATION_LIMIT: keys.USER_LIMIT,
    Status.TIME_LIMIT: keys.USER_LIMIT,
    Status.NUMERICAL_ERROR: keys.SOLVER_ERROR,
}
# CVXPY acts on these options itself, and passes them on all the same.
CVXPY_OPTIONS = ("use_quad_obj",)

# CVXPY 1.7 offers a quadratic objective only to a solver that claims second-order cones.
SQUARES_COUNT_AS_CONES = cvxpy.__version__.startswith("1.7.")

CITATION = """@article{pougkakiotis2019dynamic,
  title   = {Dynamic Non-Diagonal Regularization in Interior Point Methods
             for Linear and Convex Quadratic Programming},
  author  = {Pougkakiotis, Spyridon and Gondzio, Jacek},
  recorder = {Recorder of Optimization Theory and Applications},
  year    = {2019},
}"""


def solver_arguments(data: dict[str, Any]) -> dict[str, Any]:
    """CVXPY's data as the arguments of `ndreg.solve`. Row i and column j are CVXPY's own."""
    b, P = data[keys.B], data.get(keys.P)
    row_lower = np.full(len(b), -math.inf)
    equalities = data[ConicSolver.DIMS].zero
    row_lower[:equalities] = b[:equalities]
    return {
        "c": data[keys.C],
        "Q": None if P is None else symmetric_part(P),
        "A": data[keys.A],
        "row_lower": row_lower,
        "row_upper": b,
        "lower": data.get(keys.LOWER_BOUNDS),
        "upper": data.get(keys.UPPER_BOUNDS),
    }


class NDREG(ConicSolver):  # type: ignore[misc]
    """Pass `solver="NDREG"` or `solver=NDREG()` to `Problem.solve`, with any settings beside it."""

    BOUNDED_VARIABLES = True
    SUPPORTED_CONSTRAINTS = [Zero, NonNeg, SOC] if SQUARES_COUNT_AS_CONES else [Zero, NonNeg]

    def name(self) -> str:
        return "NDREG"

    def import_solver(self) -> None:
        """The solver is in this package, so there is nothing left to import."""

    def supports_quad_obj(self) -> bool:
        return True

    def cite(self, data: Any) -> str:
        return CITATION

    def __eq__(self, other: object) -> bool:
        """CVXPY compiles a problem again when the solver differs, and all instances are alike."""
        return type(other) is type(self)

    def __hash__(self) -> int:
        return hash(type(self))

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse_data = super().apply(problem)
        if data[self.DIMS].soc:
            raise SolverError("The solver NDREG cannot solve this problem: it has second-order cones.")
        compiled = data[keys.PARAM_PROB]
        data[keys.LOWER_BOUNDS], data[keys.UPPER_BOUNDS] = compiled.lower_bounds, compiled.upper_bounds
        return data, inverse_data

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any] | None,
        solver_cache: dict[str, Any] | None = None,
    ) -> Result:
        settings = {name: value for name, value in (solver_opts or {}).items() if name not in CVXPY_OPTIONS}
        if verbose:
            settings["verbose"] = True
        cache = {} if solver_cache is None else solver_cache
        solver, used = cache.get(self.name(), (None, None))
        if solver is None:
            solver = Solver(**solver_arguments(data), **settings)
        else:  # A setting holds for one call, so those of the last call go back to their defaults.
            defaults = {name: getattr(DEFAULTS, name) for name in used}
            solver.update(**solver_arguments(data), **(defaults | settings))
        cache[self.name()] = solver, tuple(settings)
        result: Result = solver.solve(warm_start)
        return result

    def invert(self, solution: Result, inverse_data: Any) -> Solution:
        status = STATUSES[solution.status]
        attributes = {
            keys.SOLVE_TIME: solution.times["total"],
            keys.NUM_ITERS: solution.iterations,
            keys.EXTRA_STATS: solution,
        }
        primal, dual = {}, {}
        if status in keys.SOLUTION_PRESENT:
            primal = {inverse_data[self.VAR_ID]: solution.x.copy()}
        if status in keys.SOLUTION_PRESENT or status == keys.INFEASIBLE:
            constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            dual = utilities.get_dual_values(0.0 - solution.y, utilities.extract_dual_value, constraints)
        return Solution(status, solution.objective + inverse_data[keys.OFFSET], primal, dual, attributes)
