"""Judge an answer from the problem's data alone. Nothing here is shared with any solver."""

import math
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from .problem import Problem, Vector

# An "optimal" point with a larger error than this is a false claim rather than a near miss.
GROSS_ERROR = 1e-4


class Answer(NamedTuple):
    """What a solver said, in the conventions of `ndreg.Result`: Qx + c = A'y + z - G'w."""

    status: str
    iterations: int
    x: Vector | None = None
    y: Vector | None = None
    z: Vector | None = None
    w: Vector | None = None


class Verdict(StrEnum):
    SOLVED = "solved"
    INEXACT = "inexact"
    WRONG = "wrong"
    FAILED = "failed"


LEGEND = (
    "*Solved*: every row, column and cone is within the tolerance of its own size, as are the gap and the "
    "distance to a recorded optimum; or a certificate holds. *Inexact*: the status is plausible, but its "
    f"evidence misses that check. *Wrong*: a false status, or an error above {GROSS_ERROR:.0e}. "
    "*Failed*: no claim."
)


def judge(problem: Problem, answer: Answer, tol: float) -> tuple[Verdict, float]:
    """The verdict, and the error of the evidence for the status."""
    status, _, x, y, z, w = answer
    w = np.zeros(problem.h.size) if w is None else w
    if status == "optimal":
        error = math.inf if x is None or y is None or z is None else optimality_error(problem, x, y, z, w)
    elif status == "infeasible":
        error = math.inf if y is None else farkas_error(problem, y, w)
    elif status == "unbounded":
        error = math.inf if x is None else ray_error(problem, x)
    else:
        return Verdict.FAILED, math.inf
    true_status = "optimal" if isinstance(problem.known, int | float) else problem.known or status
    if status != true_status or (status == "optimal" and error > max(GROSS_ERROR, tol)):
        return Verdict.WRONG, error
    return Verdict.SOLVED if error <= tol else Verdict.INEXACT, error


def optimality_error(problem: Problem, x: Vector, y: Vector, z: Vector, w: Vector) -> float:
    """The worst of the KKT residuals, each divided by 1 plus the magnitudes of the terms that form it."""
    if not all(np.isfinite(v).all() for v in (x, y, z, w)):
        return math.inf
    c, Q, A, G, h, cones = problem.c, problem.Q, problem.A, problem.G, problem.h, problem.cones
    y, row_worth = _priced(y, problem.row_lower, problem.row_upper)
    z, bound_worth = _priced(z, problem.lower, problem.upper)
    curvature = x @ (Q @ x) / 2
    primal, dual = c @ x + curvature, row_worth + bound_worth - h @ w - curvature
    column_size = 1 + abs(c) + abs(Q) @ abs(x) + abs(y) @ abs(A) + abs(z) + abs(w) @ abs(G)
    errors = [
        _outside(A @ x, problem.row_lower, problem.row_upper) / (1 + abs(A) @ abs(x)),
        _outside(x, problem.lower, problem.upper) / (1 + abs(x)),
        cones.shortfall(h - G @ x) / (1 + np.maximum.reduceat(abs(G) @ abs(x), cones.heads())),
        cones.shortfall(w, dual=True) / (1 + np.maximum.reduceat(abs(w), cones.heads())),
        (c + Q @ x - y @ A - z + w @ G) / column_size,
        (primal - dual) / (1 + max(abs(primal), abs(dual))),
    ]
    if isinstance(problem.known, int | float):
        optimum = problem.known - problem.offset
        errors.append((primal - optimum) / (1 + max(abs(optimum), abs(problem.known))))
    return _largest(*errors)


def farkas_error(problem: Problem, y: Vector, w: Vector) -> float:
    """With r = A'y + z - G'w, a feasible x has r'x >= worth, so ‖x‖₁ >= worth / ‖r‖∞. Return the inverse."""
    if (problem.lower > problem.upper).any() or (problem.row_lower > problem.row_upper).any():
        return 0.0  # Sides that cross need no certificate.
    y, row_worth = _priced(y, problem.row_lower, problem.row_upper)
    w = problem.cones.into_dual(w)  # Only multipliers inside it prove anything.
    combination = y @ problem.A - w @ problem.G
    z, bound_worth = _priced(-combination, problem.lower, problem.upper)
    worth = row_worth + bound_worth - float(problem.h @ w)
    return _largest(combination + z) / worth if 0 < worth < math.inf else math.inf


def ray_error(problem: Problem, ray: Vector) -> float:
    """How far a step that gains one unit of cost leaves the recession cone, or meets curvature."""
    gain = -float(problem.c @ ray)
    if not 0 < gain < math.inf:
        return math.inf
    rows, *sides = problem.stacked()
    lower, upper = (np.where(np.isfinite(side), 0.0, side) for side in sides)
    off_cones = problem.cones.shortfall(-(problem.G @ ray))
    return _largest(_outside(rows @ ray, lower, upper), off_cones, problem.Q @ ray) / gain


def _priced(multipliers: Vector, lower: Vector, upper: Vector) -> tuple[Vector, float]:
    """The multipliers whose sign points at a finite side, and their term of the dual objective."""
    side = np.where(multipliers > 0, lower, upper)
    exists = np.isfinite(side)
    return np.where(exists, multipliers, 0.0), float(multipliers[exists] @ side[exists])


def _outside(v: Vector, lower: Vector, upper: Vector) -> Vector:
    return np.maximum(v, lower) - np.minimum(v, upper)


def _largest(*parts: Vector | float) -> float:
    largest = float(abs(np.hstack(parts)).max(initial=0.0))
    return math.inf if math.isnan(largest) else largest
