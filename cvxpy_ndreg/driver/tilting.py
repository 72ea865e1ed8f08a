"""The units of a problem whose cones can be tilted: first from its data, and then from a point."""

import numpy as np
import scipy.sparse as sp

from ..forms._problem import Point, Problem
from ..forms._units import natural_units
from ..forms.inputs import read_rows
from ..verify.certificates import Vector

# In binary digits. The method loses nothing to a unit that is off by less, so it is not worth another run.
ROUGH = 5
# A run can shrink a value by its tolerance, so this many more reach 1e-32 of the first unit.
MOST_RETILTS = 4


class Tilting:
    """`logs` has the base-2 logarithm of the unit of each column of the `reduced` problem.

    Some cones take such units only after a shear, so it is the `sheared_problem` that they scale.
    """

    def __init__(self, original: Problem, reduced: Problem) -> None:
        self.original, self.reduced, self.retilts = original, reduced, 0
        self.take(natural_units(reduced))

    def take(self, logs: Vector) -> None:
        self.logs, self.shears = logs, self.reduced.cones.shears(logs[self.reduced.first_cone :])

    def units(self) -> Vector:
        return np.exp2(self.logs)

    def sheared_problem(self) -> Problem:
        p = self.reduced
        if self.shears is None:
            return p
        change = sp.eye_array(p.n) + sp.block_diag([sp.csc_array((p.first_cone,) * 2), self.shears])
        A = read_rows(sp.csc_array(p.A.to_scipy() @ change), p.n, copy=False)
        return p.with_columns(change.T @ np.asarray(p.c), A)

    def shear(self, point: Point, sign: int) -> Point:
        """Take a point of the reduced problem to the sheared one (sign 1) or back (-1), in place."""
        if self.shears is not None:
            x, z = (np.asarray(v)[self.reduced.first_cone :] for v in (point.x, point.z))
            x -= sign * (self.shears @ x)
            z += sign * (self.shears.T @ z)
        return point

    def follows(self, point: Point) -> bool:
        """Take the tilts that suit a point of the original problem. False if they are those in use."""
        p, cones = self.original, self.original.cones
        x, h = abs(np.asarray(point.x)), abs(np.asarray(p.row_upper)[p.first_cone_row :])
        G = abs(p.A.to_scipy()[p.first_cone_row :, : p.first_cone])
        sizes = np.maximum(h + G @ x[: p.first_cone], x[p.first_cone :])
        if self.retilts == MOST_RETILTS or not np.isfinite(sizes).all():
            return False
        present = self.logs[self.reduced.first_cone :]
        tilt = cones.follow(present, sizes)
        if not ROUGH < abs(tilt - present).max() < np.inf:
            return False
        self.take(natural_units(self.reduced, tilt))
        self.retilts += 1
        return True
