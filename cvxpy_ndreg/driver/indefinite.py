"""A Q that has small negative eigenvalues, as a rounded covariance does.

A diagonal D makes Q + D convex. Adding (x - x_k)'D(x - x_k)/2 to the objective then gives a convex problem
whose solution x_k+1 is no worse than x_k under Q itself. Where x_k+1 = x_k, the optimality conditions of Q
itself hold, so D leaves no bias. Only the linear term changes from round to round.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import eigsh

from ..forms._problem import Problem
from ..forms.inputs import read_quadratic
from ..linalg.factor.backend import Backend
from ..linalg.newton.convexity import IndefiniteError, is_convex
from ..linalg.sparse._matrix import Matrix
from ..linalg.sparse._types import Reals
from ..machine.clock import Clock
from ..machine.threads import available_threads, serial_blas
from ..result import Result, Status
from ..settings import Settings

# A negative eigenvalue of more than this share of the norm is a mistake in the model, and not rounding.
LARGEST_DEFECT = 0.01
# With up to this many columns in Q, all its eigenvalues cost less than a search by factorizations.
LARGEST_DENSE = 1000
# The shift is this many times the least that would do, which leaves Q + D well clear of singular.
MARGIN = 2
ROUNDS = 25
EPSILON = float(np.finfo(float).eps)
SOLVED = (Status.OPTIMAL, Status.OPTIMAL_INACCURATE)

ConvexSolve = Callable[[Problem, Settings], Result]


class Defect(NamedTuple):
    Q: Matrix
    size: float
    """Minus the least eigenvalue."""
    norm: float
    shift: Reals
    convex: Matrix
    """Q + diag(shift)."""


def measure_defect(Q: Matrix, settings: Settings) -> Defect:
    """How far Q is from convex, and a shift that mends it. A large sparse Q is only ever factored."""
    matrix, backend = sp.csc_array(Q.to_scipy()), _backend(settings)
    diagonal, counts = matrix.diagonal(), np.diff(matrix.indptr)
    is_involved = counts > (diagonal > 0)  # Any other column is empty, or a positive block of its own.

    def shifted(shift: Reals) -> Matrix:
        return read_quadratic(matrix + sp.diags_array(shift), Q.columns, copy=False)

    def suffices(shift: Reals) -> bool:
        return is_convex(shifted(shift), backend)

    with serial_blas:
        used = np.flatnonzero(counts)
        if len(used) <= LARGEST_DENSE:
            eigenvalues = np.linalg.eigvalsh(matrix[used][:, used].toarray())
            norm = abs(eigenvalues).max()
            size = max(-eigenvalues[0], len(used) * EPSILON * norm)
        else:  # Lanczos finds the largest eigenvalue quickly, but not the least among many near zero.
            start = np.random.default_rng(0).standard_normal(Q.columns)
            norm = abs(eigsh(matrix, 1, v0=start, tol=1e-3, return_eigenvectors=False)[0])
            size = _least(lambda t: suffices(t * is_involved), EPSILON * norm, 2 * norm, within=1.02)
        if size > LARGEST_DEFECT * norm:
            raise IndefiniteError(
                f"it is not convex. {_describe(size, norm)}, "
                f"and rounding is taken to explain {LARGEST_DEFECT:.0%} at most."
            )

        def capped(share: float) -> Reals:
            """A share of each diagonal entry, so that those in small units are not swamped."""
            cap = MARGIN * size
            return is_involved * np.where(diagonal > 0, np.minimum(share * diagonal, cap), cap)

        all_capped = MARGIN * size / diagonal[diagonal > 0].min()
        share = _least(lambda t: suffices(capped(t)), size / norm, all_capped, within=1.5)
    shift = capped(MARGIN * share)
    return Defect(Q, size, norm, shift, shifted(shift))


def descend(solve: ConvexSolve, defect: Defect, p: Problem, settings: Settings) -> tuple[Result, str]:
    """Solve convex problems until the objective under Q itself stops falling. The limits cover them all.

    Return the result, and anything that its user must be warned of.
    A certificate does not depend on Q. A ray of Q + D has x'Qx <= 0, so it is a ray of Q.
    """
    n = p.first_cone
    c, Q, shift = np.asarray(p.c)[:n], defect.Q.to_scipy()[:n, :n], defect.shift[:n]
    convex = Problem(p.c, defect.convex, p.A, p.row_lower, p.row_upper, p.lower, p.upper, p.cones)

    def objective(x: Reals) -> float:
        return float(c @ x + x @ (Q @ x) / 2)

    rounds = [solve(convex, settings)]
    if rounds[0].status in (Status.INFEASIBLE, Status.UNBOUNDED, Status.NUMERICAL_ERROR):
        return rounds[0], ""
    path, is_settled = rounds[:1], False
    while path[-1].status in SOLVED and len(rounds) < ROUNDS and not is_settled:
        x = path[-1].x
        rounds.append(solve(convex.replaced(np.r_[c - shift * x, p.c[n:]]), _what_is_left(settings, rounds)))
        if rounds[-1].status not in SOLVED:
            break
        gain = objective(x) - objective(rounds[-1].x)
        is_settled = gain <= settings.tol * (abs(objective(x)) + x @ (shift * x))
        path.append(rounds[-1])

    runs_away = not is_settled and _runs_away([step.x for step in path], shift)
    best = path[0] if runs_away else path[-1]
    outcome = (
        "It seems to fall without limit, so NDREG solved a convex problem near it."
        if runs_away
        else "NDREG took that for rounding, but cannot prove that its solution is the global minimum."
    )
    history = tuple(record for step in rounds for record in step.history)
    result = replace(
        best,
        status=Status.OPTIMAL_INACCURATE if best.status in SOLVED else best.status,
        objective=objective(best.x),
        iterations=len(history),
        history=history,
        times={phase: sum(step.times[phase] for step in rounds) for phase in best.times},
    )
    return result, f"The objective is not quite convex. {_describe(defect.size, defect.norm)}. {outcome}"


def _runs_away(points: list[Reals], shift: Reals) -> bool:
    """Whether the steps are growing, and have led further than the first point is from zero."""

    def length(v: Reals) -> float:
        return math.sqrt(v @ (shift * v))

    if len(points) < 3:
        return False
    first, (before, previous, last) = points[0], points[-3:]
    return length(last - previous) > length(previous - before) and length(last - first) > length(first)


def _what_is_left(settings: Settings, rounds: list[Result]) -> Settings:
    seconds, limit = sum(step.times["total"] for step in rounds), settings.time_limit
    return replace(
        settings,
        max_iter=max(settings.max_iter - sum(step.iterations for step in rounds), 0),
        time_limit=None if limit is None else max(limit - seconds, 0),
    )


def _least(holds: Callable[[float], bool], low: float, high: float, within: float) -> float:
    """The least t with `holds(t)`, to within a factor. It must hold at `high`."""
    while high > within * low:
        middle = math.sqrt(low) * math.sqrt(high)
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def _backend(settings: Settings) -> Backend:
    return Backend("builtin", settings.threads or available_threads(), Clock())


def _describe(size: float, norm: float) -> str:
    """Q is twice the matrix of the user's `quad_form`."""
    percent = 100 * size / norm
    return f"Its quadratic form has an eigenvalue of {-size / 2:.2g}, which is {percent:.3g}% of its norm"
