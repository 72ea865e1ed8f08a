"""Checks of a Farkas certificate and of a ray.

Both are proofs about a cone, so no length is natural to them and each test is homogeneous: a miss is
compared with the terms that should have cancelled in it. A proof that passes is exact for a matrix whose
entries each differ from the given ones by at most a fraction `tol`.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..forms._problem import Problem
from ..forms._scaling import Scaling
from ._optimality import admissible, side_terms

Vector = NDArray[np.float64]

# The gain that a proof shows must exceed this fraction of its terms, far above their rounding error.
SIGNIFICANT = 1e-11
# A cone can square a number, in a way that its rows need not show: ‖(2x, y - 1)‖ <= t <= y + 1 and x >= 1e6
# hold at y = 1e12, yet fail for a matrix that is off by 1e-12. So with cones a proof must hold nearly to
# rounding.
CONE_TOL = 1e-14
# An interior point leaves noise where a proof has zeros. These are the cut-offs at which it is removed.
NOISE_LEVELS = (0.0, 1e-12, 1e-9, 1e-7, 1e-5)
# Noise is judged in balanced units, after this many passes of scaling.
BALANCING = 4


def receding(v: Vector, lower: Vector, upper: Vector) -> Vector:
    """The direction without the moves that a side would stop."""
    return np.where(np.isinf(np.where(v > 0, upper, lower)), v, 0.0)


def denoised(v: Vector, weight: Vector) -> Iterator[Vector]:
    """Ever sparser versions of v, each of norm 1."""
    size, last = abs(v) * weight, 0
    if not (np.isfinite(size).all() and size.any()):
        return
    for level in NOISE_LEVELS:
        significant = size > level * size.max()
        if (count := int(np.count_nonzero(significant))) != last:
            last, kept = count, v * significant
            yield kept / abs(kept).max()


def tightest(columns: NDArray[np.intc], lower: Vector, own_lower: Vector) -> NDArray[np.bool_]:
    """Mark the greatest of each column's lower bounds, unless the variable's own is greater."""
    order = np.lexsort((-lower, columns))
    is_first = np.zeros(columns.size, bool)
    is_first[order[np.unique(columns[order], return_index=True)[1]]] = True
    return is_first & np.isfinite(lower) & (lower >= own_lower[columns])


class ProofChecker:
    """`doubt` is |y| over the margin, for the last certificate that only its cones kept from passing."""

    def __init__(self, problem: Problem, tol: float) -> None:
        self.linear_tol = min(tol, 1e-8)
        self.tol, self.reach = min(tol, CONE_TOL if len(problem.cones) else 1e-8), 100 * self.linear_tol
        self.doubt: Vector | None = None
        self.A, self.Q, self.c = problem.A.to_scipy(), problem.Q.to_scipy(), np.asarray(problem.c)
        self.rows = np.asarray(problem.row_lower), np.asarray(problem.row_upper)
        self.bounds = np.asarray(problem.lower), np.asarray(problem.upper)
        self.cones, self.first_cone = problem.cones, problem.first_cone
        self.first_cone_row = problem.first_cone_row
        self.A_size, self.Q_size = abs(self.A), abs(self.Q)
        self.transpose, self.transpose_size = self.A.T, self.A_size.T
        scaling = Scaling(problem, BALANCING)
        self.row_size, self.column_size = 1 / np.asarray(scaling.row), 1 / np.asarray(scaling.column)

    def certificate(self, candidate: Vector) -> tuple[Vector, Vector] | None:
        """y and z with A'y + z = 0 whose sides sum to a positive margin, if the candidate yields them."""
        for y in self._variants(admissible(candidate, *self.rows)):
            w = -y[self.first_cone_row :]
            self.cones.admit(w, abs(w), is_dual=True)
            y[self.first_cone_row :] = -w
            wanted, size = -(self.transpose @ y), self.transpose_size @ abs(y)
            z = admissible(wanted, *self.bounds)
            z[self.first_cone :] = wanted[self.first_cone :]
            miss = abs(wanted - z)
            if not (miss <= self.linear_tol * size).all():
                continue
            terms = np.r_[side_terms(y, *self.rows), side_terms(z, *self.bounds)[: self.first_cone]]
            margin = terms.sum()
            if margin > SIGNIFICANT * abs(terms).sum() and miss.max(initial=0) <= self.reach * margin:
                if (miss <= self.tol * size).all():
                    return y, z
                self.doubt = abs(y) / margin
        return None

    def doubted_share(self, x: Vector) -> float:
        """How much of the doubt's margin the violations at x make up. If it is a true proof, all of it.

        Far enough out, a point passes with violations as large as the sides, since its terms dwarf them.
        """
        assert self.doubt is not None
        x, first = np.r_[x[: self.first_cone], np.zeros(self.cones.size)], self.first_cone_row
        activity = self.A @ x
        miss, slack = abs(activity - np.clip(activity, *self.rows)), (self.rows[1] - activity)[first:]
        inside = slack.copy()
        self.cones.admit(inside, (self.A_size @ abs(x))[first:], is_dual=False)
        miss[first:] = abs(inside - slack)
        return float(self.doubt @ miss)

    def _variants(self, candidate: Vector) -> Iterator[Vector]:
        """The candidate with less and less noise. A row that is a bound takes what its column lacks."""
        rows, columns, entries, below, above = self._bound_rows
        for y in denoised(candidate, self.row_size):
            yield y
            if rows.size:
                y[rows] = 0
                wanted = -(self.transpose @ y)[columns]
                y[rows] = np.where(np.where(wanted > 0, below, above), wanted / entries, 0)
                if y.any():
                    yield y / abs(y).max()

    @cached_property
    def _bound_rows(self) -> tuple[Any, ...]:
        """The rows of one entry, their columns and entries, and which are the tightest from each side."""
        triplets = self.A.tocoo()
        is_alone = np.bincount(triplets.row, minlength=self.A.shape[0])[triplets.row] == 1
        is_alone &= triplets.row < self.first_cone_row
        rows, columns, entries = triplets.row[is_alone], triplets.col[is_alone], triplets.data[is_alone]
        lower, upper = np.sort([self.rows[0][rows] / entries, self.rows[1][rows] / entries], axis=0)
        below, above = tightest(columns, lower, self.bounds[0]), tightest(columns, -upper, -self.bounds[1])
        return rows, columns, entries, below, above

    def ray(self, candidate: Vector) -> Vector | None:
        """A direction d with c'd < 0 and Qd = 0 that no side or cone stops, if the candidate yields one."""
        direction, first = receding(candidate, *self.bounds), self.first_cone_row
        direction[self.first_cone :] = 0  # The cones' rows then hold Gd.
        for d in denoised(direction, self.column_size):
            descent, activity, size = -(self.c @ d), self.A @ d, self.A_size @ abs(d)
            miss, curvature = abs(activity - receding(activity, *self.rows)), abs(self.Q @ d)
            inside = -activity[first:]
            shares = self.cones.admit(inside, size[first:], is_dual=False)
            miss[first:] = abs(inside + activity[first:])
            if (
                descent > SIGNIFICANT * (abs(self.c) @ abs(d))
                and np.all(miss[:first] <= self.tol * size[:first])
                and np.all(shares <= self.tol)
                and np.all(curvature <= self.tol * (self.Q_size @ abs(d)))
                and max(miss.max(initial=0), curvature.max()) <= self.reach * descent
            ):
                return d
        return None
