"""The units of a problem whose cones can be tilted: first from its data, and then from a point."""

import numpy as np

from ..forms._problem import Point, Problem
from ..forms._scaling import Scaling
from ..forms._shear import Shear
from ..forms._units import natural_units
from ..forms.negligible import without_negligible
from ..verify.certificates import Vector

# In binary digits. The method loses nothing to a unit that is off by less, so it is not worth another run.
ROUGH = 5
# A run can shrink a value by its tolerance, so this many more reach 1e-32 of the first unit.
MOST_RETILTS = 4


class Tilting:
    """`logs` has the base-2 logarithm of the unit of each column of the `reduced` problem.

    Some cones take such units only after a `shear`, so it is the sheared problem that they scale.
    They are found from the problem that is `fitted`, which may lack some negligible terms.
    """

    def __init__(self, original: Problem, reduced: Problem) -> None:
        self.original, self.reduced, self.retilts = original, reduced, 0
        self.fitted, logs = reduced, natural_units(reduced)
        if reduced.cones.is_blurred:
            self.fitted, logs = without_negligible(reduced, logs)
        self.take(logs)

    def take(self, logs: Vector) -> None:
        self.logs, self.shear = logs, Shear(self.reduced, logs)

    def posed(self, balancing: int) -> tuple[Problem, Scaling]:
        """The sheared problem, and its scaling."""
        problem = self.shear.problem()
        fitted = problem if self.fitted is self.reduced else Shear(self.fitted, self.logs).problem()
        return problem, Scaling(fitted, balancing, np.exp2(self.logs))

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
        self.take(natural_units(self.fitted, tilt))
        self.retilts += 1
        return True
