"""Two linear programs that always have a solution, from which a certificate or a ray can be read."""

import numpy as np
import scipy.sparse as sp

from ..forms._problem import Point, Problem
from ..forms.inputs import read_problem
from ..verify._optimality import Checker
from ..verify.certificates import Vector
from ..verify.verifier import Verifier

# An auxiliary problem that is solved this well has nothing more to show.
EXHAUSTED = 1e-13


def feasibility_problem(p: Problem, row_size: Vector) -> Problem:
    """Minimize the violations of the rows. At 0, x is feasible. Above 0, y is a Farkas certificate."""
    A, elastic = p.A.to_scipy(), sp.diags_array(row_size, shape=(p.m, p.m), format="csc")
    gives = np.bincount(A.indices, minlength=p.m) != 1  # A row of one entry is a bound, and stays one.
    up, down = elastic[:, gives & np.isfinite(p.row_lower)], -elastic[:, gives & np.isfinite(p.row_upper)]
    extra = up.shape[1] + down.shape[1]
    return read_problem(
        c=np.r_[np.zeros(p.n), np.ones(extra)],
        Q=None,
        A=sp.hstack([A, up, down], format="csc"),
        row_lower=p.row_lower,
        row_upper=p.row_upper,
        lower=np.r_[p.lower, np.zeros(extra)],
        upper=np.r_[p.upper, np.full(extra, np.inf)],
        copy=False,
    )


def ray_problem(p: Problem, column_size: Vector) -> Problem:
    """Minimize c'd over the directions in a box that no side stops and that have Qd = 0."""
    return read_problem(
        c=p.c,
        Q=None,
        A=sp.vstack([p.A.to_scipy(), p.Q.to_scipy()], format="csc"),
        row_lower=np.r_[np.where(np.isfinite(p.row_lower), 0, -np.inf), np.zeros(p.n)],
        row_upper=np.r_[np.where(np.isfinite(p.row_upper), 0, np.inf), np.zeros(p.n)],
        lower=np.where(np.isfinite(p.lower), 0, -1 / column_size),
        upper=np.where(np.isfinite(p.upper), 0, 1 / column_size),
        copy=False,
    )


class AuxiliaryChecks:
    """Passes an auxiliary problem's solutions to the verifier, as evidence about the original."""

    cost_unit = 1e-3
    tol = 1e-4  # The evidence often holds long before the auxiliary problem is solved.

    def __init__(self, verifier: Verifier, problem: Problem) -> None:
        self.verifier, self.problem, self.checker = verifier, problem, Checker(problem)

    def accepts_certificate(self, point: Point) -> bool:
        """Only the original's own bounds can conflict here."""
        return len(point.y) == self.verifier.problem.m and self.verifier.accepts_certificate(point)

    def accepts_ray(self, point: Point) -> bool:
        return False


class FeasibilityChecks(AuxiliaryChecks):
    def __init__(self, verifier: Verifier) -> None:
        super().__init__(verifier, feasibility_problem(verifier.problem, verifier.proofs.row_size))

    def accepts_solution(self, point: Point) -> bool:
        n, error = self.verifier.problem.n, self.checker.measure(point)
        original = Point(point.x[:n], point.y, point.z[:n])
        verifier = self.verifier
        return (
            verifier.accepts_certificate(original)
            or verifier.accepts_feasible_point(original)
            or error < EXHAUSTED
        )


class RayChecks(AuxiliaryChecks):
    def __init__(self, verifier: Verifier) -> None:
        super().__init__(verifier, ray_problem(verifier.problem, verifier.proofs.column_size))

    def accepts_solution(self, point: Point) -> bool:
        is_solved = self.checker.measure(point) <= self.verifier.tol
        shows_no_descent = self.checker.objective >= -self.verifier.tol * self.checker.cost_unit
        return self.verifier.accepts_ray(point) or (is_solved and shows_no_descent)
