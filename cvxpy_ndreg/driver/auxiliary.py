"""Two linear programs that always have a solution, from which a certificate or a ray can be read."""

import numpy as np
import scipy.sparse as sp

from .forms._problem import Point, Problem
from .inputs import read_problem
from .verify._optimality import Checker
from .verify.certificates import Vector
from .verify.referee import Referee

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


class AuxiliaryJudge:
    """Passes an auxiliary problem's solutions to the referee, as evidence about the original."""

    cost_unit = 1e-3
    tol = 1e-4  # The evidence often holds long before the auxiliary problem is solved.

    def __init__(self, referee: Referee, problem: Problem) -> None:
        self.referee, self.problem, self.checker = referee, problem, Checker(problem)

    def hear_certificate(self, point: Point) -> bool:
        """Only the original's own bounds can conflict here."""
        return len(point.y) == self.referee.problem.m and self.referee.hear_certificate(point)

    def hear_ray(self, point: Point) -> bool:
        return False


class FeasibilityJudge(AuxiliaryJudge):
    def __init__(self, referee: Referee) -> None:
        super().__init__(referee, feasibility_problem(referee.problem, referee.proofs.row_size))

    def hear_solution(self, point: Point) -> bool:
        n, error = self.referee.problem.n, self.checker.measure(point)
        original = Point(point.x[:n], point.y, point.z[:n])
        referee = self.referee
        return (
            referee.hear_certificate(original) or referee.hear_feasible_point(original) or error < EXHAUSTED
        )


class RayJudge(AuxiliaryJudge):
    def __init__(self, referee: Referee) -> None:
        super().__init__(referee, ray_problem(referee.problem, referee.proofs.column_size))

    def hear_solution(self, point: Point) -> bool:
        is_solved = self.checker.measure(point) <= self.referee.tol
        shows_no_descent = self.checker.objective >= -self.referee.tol * self.checker.cost_unit
        return self.referee.hear_ray(point) or (is_solved and shows_no_descent)
