"""Sides so far away that they are left out until something reaches them.

People write 1e30 for no limit. Such a side would swamp the start and the duality gap, and its product with a
rounding error would outweigh any certificate. Yet a radius of 1e10, once squared, is a limit that is meant.
"""

import numpy as np
from numpy.typing import NDArray

from ..forms._problem import Point, Problem
from ..forms.inputs import INFINITE_SIDE
from ..verify._verifier import Verifier
from ..verify.certificates import Vector

# A side is reached by a point that has come this share of the way from zero. It is then of the point's size.
NEAR = 1e-3


class FarSides:
    """`relaxed` is the problem without the far sides that nothing has reached yet.

    Each side is held as the b of an inequality a'x <= b, so a lower one is negated.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = self.relaxed = problem
        self._left_out = np.zeros(0, np.intp)
        if problem.farthest_side() >= INFINITE_SIDE:
            sides = self._sides()
            is_far = (sides >= INFINITE_SIDE) & (sides < np.inf)
            is_far &= sides != -np.roll(sides, len(sides) // 2)  # Both sides of an equation stay.
            self._leave_out(np.flatnonzero(is_far))

    def __bool__(self) -> bool:
        return bool(self._left_out.size)

    def shares(self, x: Vector) -> Vector:
        """For each side that is left out, how much of the way to it x has come."""
        return np.asarray(self.values(x) / self._sides()[self._left_out])

    def values(self, x: Vector) -> Vector:
        """For each side that is left out, its a'x."""
        values = np.r_[self.problem.A.to_scipy() @ x, x]
        return np.asarray(np.r_[-values, values][self._left_out])

    def restore(self, shares: Vector) -> None:
        """Put back the sides that a point with these shares reaches."""
        self._leave_out(self._left_out[shares < NEAR])

    def _sides(self) -> Vector:
        p = self.problem
        return np.concatenate([np.negative(p.row_lower), np.negative(p.lower), p.row_upper, p.upper])

    def _leave_out(self, indices: NDArray[np.intp]) -> None:
        sides, m = self._sides(), self.problem.m
        sides[indices] = np.inf
        lower, upper = np.split(sides, 2)
        self.relaxed = self.problem.replaced(None, -lower[:m], upper[:m], -lower[m:], upper[m:])
        self._left_out = indices


class RelaxedChecks:
    """Offers a verifier what is found for `far.relaxed`, and notes where that meets a far side.

    Each method tells whether the run is over. `shares` are those of the last point beyond a far side, or
    of the place where the last ray or runaway meets one.
    """

    def __init__(self, verifier: Verifier, far: FarSides) -> None:
        self.verifier, self.far = verifier, far
        self.relaxed = Verifier(far.relaxed, verifier.tol, None) if far else None
        self.shares: Vector = np.zeros(0)

    def accepts_solution(self, point: Point) -> bool:
        if self.far and (shares := self.far.shares(np.asarray(point.x))).max() > 1:
            self.shares = shares
            self.verifier.accepts_solution(point)
            return True
        return self.verifier.accepts_solution(point)

    def accepts_certificate(self, point: Point) -> bool:
        """One that needs no far side holds with them too."""
        if not self.verifier.accepts_certificate(point) and self.relaxed:
            self.relaxed.accepts_certificate(point)
            self.verifier.certificate = self.relaxed.certificate
        return self.verifier.certificate is not None

    def accepts_ray(self, point: Point) -> bool:
        if self.verifier.accepts_ray(point):
            return True
        if self.relaxed is None:
            return False
        is_ray = self.relaxed.accepts_ray(point)
        shares = self.far.shares(np.asarray(point.x) if self.relaxed.ray is None else self.relaxed.ray)
        if not 0 < shares.max() < np.inf:
            return False
        self.shares = shares / shares.max()
        return is_ray

    def accepts_runaway(self, point: Point) -> bool:
        """Whether the largest entries of an iterate that grew until it stalled are on their way to far sides.

        No ray shows that x is unbounded under x² <= t, but t outgrows all else.
        """
        if not self.far:
            return False
        x = np.asarray(point.x)
        shares = self.far.values(x) / abs(x).max()
        if not shares.max() >= NEAR:
            return False
        self.shares = np.minimum(shares, 1)
        return True

    def wants_more_sides(self) -> bool:
        """An objective that has passed for zero may be smaller still at a side that a later point crossed."""
        if not self.shares.size:
            return False
        return not self.verifier.is_satisfied() or (self.verifier.is_zero and self.shares.max() > 1)
