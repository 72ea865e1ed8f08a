"""NDREG as one of CVXPY's conic solvers.

CVXPY's data is: minimize c'x + x'Px/2 subject to Ax + s = b, where s is zero in the first rows,
nonnegative in the next, and in cones in the rest. Its multipliers satisfy Px + c + A'λ = 0, so
λ is -y and then w.
"""

import math
from typing import Any

import cvxpy.settings as keys
import numpy as np
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from ..cones._cones import Cones
from ..forms._problem import Problem
from ..forms.inputs import in_cones, read_problem, symmetric_part
from ..result import Result, Status
from ..settings import flag, parse_settings
from .callers import cvxpy_caller, problem_in_hand
from .guess import guess
from .kinds import CONVERTED, Declarations, cone_list, present_dims
from .matrices import complex_equations, hermitian_part, hermitian_rows, packing, without_noise
from .parameters import evaluate
from .refusal import require_nothing_dropped, require_supported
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
# The keys of what `packing` and `hermitian_rows` give, in the inverse data.
PACKING, HERMITIAN = "packing", "hermitian"

CITATION = """@article{pougkakiotis2019dynamic,
  title   = {Dynamic Non-Diagonal Regularization in Interior Point Methods
             for Linear and Convex Quadratic Programming},
  author  = {Pougkakiotis, Spyridon and Gondzio, Jacek},
  journal = {Journal of Optimization Theory and Applications},
  year    = {2019},
}"""


def read_data(data: dict[str, Any]) -> tuple[Problem, Cones]:
    """CVXPY's data as a problem with the rows Ax = b and Ax <= b, and the cones that its last rows are in."""
    c, b, P, dims = data[keys.C], data[keys.B], data.get(keys.P), data[ConicSolver.DIMS]
    row_lower = np.full(len(b), -math.inf)
    row_lower[: dims.zero] = b[: dims.zero]
    Q = None if P is None else symmetric_part(P)
    return read_problem(c, Q, data[keys.A], row_lower, b, None, None, copy=False), cone_list(dims)


class NDREG(Declarations, ConicSolver):  # type: ignore[misc]
    """Pass `solver="NDREG"` or `solver=NDREG()` to `Problem.solve`, with any settings beside it."""

    # For a solver that takes bounds, CVXPY 1.9 derives some that are wrong and drops some of the user's.
    # So bounds arrive as rows, and presolve turns them back.
    BOUNDED_VARIABLES = False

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
        if not is_able and (caller := cvxpy_caller()) and caller.f_code.co_name == "_resolve_solver":
            cones = [cone for cone in problem_form.cones(quad_obj=True) if cone.__name__ not in CONVERTED]
            require_supported(cones, problem_form.is_mixed_integer())
        return is_able

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        # CVXPY's own check misses whatever is within `indicator` or `partial_optimize`.
        cones = [cone for cone, constraints in problem.constr_map.items() if constraints]
        require_supported(cones, bool(problem.is_mixed_integer()))
        is_newly_compiled = not problem.formatted
        if is_newly_compiled and (original := problem_in_hand()) is not None:
            require_nothing_dropped(original, problem)
        problem, data, inverse_data = self._prepare_data_and_inv_data(problem)
        arrays, inverse_data[keys.OFFSET] = evaluate(problem)
        data[self.DIMS] = present_dims(problem)
        arrays[keys.OFFSET] = inverse_data[keys.OFFSET]
        inverse_data[PACKING] = T = packing(problem.constraints)
        if T is not None:
            arrays[keys.A], arrays[keys.B] = T @ arrays[keys.A], T @ arrays[keys.B]
        inverse_data[HERMITIAN] = hermitian_rows(arrays[keys.A], arrays[keys.B], data[self.DIMS])
        if ids := complex_equations(problem_in_hand()):
            equations = inverse_data[self.EQ_CONSTR]
            arrays[keys.A], arrays[keys.B] = without_noise(arrays[keys.A], arrays[keys.B], equations, ids)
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
        (rows, cones), x0 = read_data(data), None
        if flag("start_from_values", settings.pop("start_from_values", False)):
            frame = cvxpy_caller()  # CVXPY gives a solver no other way to the user's variables.
            caller = frame.f_locals if frame else {}
            if not {"problem", "self"} <= caller.keys():
                raise TypeError("start_from_values works only through Problem.solve or a solving chain")
            x0 = guess(caller["problem"], caller["self"], data[keys.PARAM_PROB], rows, cones)
        cache = {} if solver_cache is None else solver_cache
        if self.name() not in cache:
            cache[self.name()] = Session()
        session: Session = cache[self.name()]
        return session.solve(
            in_cones(rows, cones), parse_settings(settings), warm_start, x0, data[keys.OFFSET]
        )

    def invert(self, solution: Result, inverse_data: Any) -> Solution:
        status = STATUSES[solution.status]
        if status == keys.SOLVER_ERROR:  # CVXPY would raise the same, with no cause.
            raise SolverError(f"Solver 'NDREG' failed. {solution.message}")
        attributes = {
            keys.SOLVE_TIME: solution.times["total"],
            keys.SETUP_TIME: solution.times["total"] - solution.times["iterations"],
            keys.NUM_ITERS: solution.iterations,
            keys.EXTRA_STATS: solution,
        }
        primal, dual = {}, {}
        if status in keys.SOLUTION_PRESENT:
            primal = {inverse_data[self.VAR_ID]: solution.x.copy()}
        if status in keys.SOLUTION_PRESENT or status == keys.INFEASIBLE:
            constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            multipliers = np.concatenate([0.0 - solution.y, solution.w])
            for rows in inverse_data[HERMITIAN]:
                multipliers[rows] = hermitian_part(multipliers[rows])
            if inverse_data[PACKING] is not None:
                multipliers = inverse_data[PACKING].T @ multipliers
            dual = utilities.get_dual_values(multipliers, utilities.extract_dual_value, constraints)
        return Solution(status, solution.objective + inverse_data[keys.OFFSET], primal, dual, attributes)
