"""NDREG as one of CVXPY's conic solvers.

CVXPY's data is: minimize c'x + x'Px/2 subject to Ax + s = b, where s is zero in the first rows and
nonnegative in the rest. Its multipliers satisfy Px + c + A'λ = 0, so λ = -y.
"""

import math
import sys
from typing import Any

import cvxpy.settings as keys
import numpy as np
from cvxpy.constraints import SOC, NonNeg, Zero
from cvxpy.reductions.solution import Solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from ..forms.inputs import symmetric_part
from ..result import Result, Status
from ..settings import parse_settings
from .parameters import evaluate
from .refusal import require_supported
from .session import Session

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

CITATION = """@article{pougkakiotis2019dynamic,
  title   = {Dynamic Non-Diagonal Regularization in Interior Point Methods
             for Linear and Convex Quadratic Programming},
  author  = {Pougkakiotis, Spyridon and Gondzio, Jacek},
  journal = {Journal of Optimization Theory and Applications},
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
    }


class NDREG(ConicSolver):  # type: ignore[misc]
    """Pass `solver="NDREG"` or `solver=NDREG()` to `Problem.solve`, with any settings beside it."""

    # For a solver that takes bounds, CVXPY 1.9 derives some that are wrong and drops some of the user's.
    # So bounds arrive as rows, and presolve turns them back.
    BOUNDED_VARIABLES = False
    # Before CVXPY 1.9, a square counts as a second-order cone even where it ends up in the objective.
    SUPPORTED_CONSTRAINTS = [Zero, NonNeg, SOC]  # noqa: RUF012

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

    def can_solve(self, problem_form: Any) -> bool:
        """CVXPY 1.9 asks this. Its error names no cause, so a user who chose NDREG is given ours."""
        is_able: bool = super().can_solve(problem_form)
        if not is_able and sys._getframe(1).f_code.co_name == "_resolve_solver":
            require_supported(problem_form.cones(quad_obj=True), problem_form.is_mixed_integer())
        return is_able

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        # CVXPY's own check misses whatever is within `indicator` or `partial_optimize`.
        cones = [cone for cone, constraints in problem.constr_map.items() if constraints]
        require_supported(cones, bool(problem.is_mixed_integer()))
        problem, data, inverse_data = self._prepare_data_and_inv_data(problem)
        arrays, inverse_data[keys.OFFSET] = evaluate(problem)
        return data | arrays | {keys.LOWER_BOUNDS: None, keys.UPPER_BOUNDS: None}, inverse_data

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
        if self.name() not in cache:
            cache[self.name()] = Session()
        session: Session = cache[self.name()]
        return session.solve(solver_arguments(data), parse_settings(settings), warm_start)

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
