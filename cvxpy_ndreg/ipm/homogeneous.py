"""The default method in the homogeneous model, which takes over where the plain one stalls.

The plain method is fastest where it works. Its steps get short when the solution is much larger than the
iterate, or when there is none. The homogeneous model always has one, which is either a solution of the
problem or a proof that it has none.
"""

import numpy as np

from ._core import Core
from ._mehrotra import Mehrotra
from ._start import recentre, typical_sizes

# The multipliers start this many times too large, and the slacks hardly move. The objective then counts for
# little until the iterate is nearly feasible, and surplus size costs only a few full steps.
Z_DEPTH, S_DEPTH = 1e3, 0.1
# A solution is in sight once the terms of the gap are this share of the objective. With a Q, the model
# is kept, since its equal steps do better.
IN_SIGHT = 1e-2


class ColdHomogeneous(Mehrotra):
    """Is in that model from the usual start until a solution is in sight. A step there has one more solve."""

    def __init__(self, core: Core, z_depth: float = 1.0) -> None:
        """Larger multipliers at the start keep x smaller, where the solutions are not bounded."""
        super().__init__(core)
        self.z_depth = z_depth

    def start(self) -> None:
        super().start()
        np.asarray(self.core.point.z)[:] *= self.z_depth
        self.core.point.measure()
        self.core.point.kappa = self.core.point.mu

    def advance(self, primal_step: float, dual_step: float) -> None:
        w = self.core.point
        gap = w.complementarity + w.kappa + w.primal_leverage + w.dual_leverage
        is_in_sight = self.core.form.is_linear and gap < IN_SIGHT * abs(w.objective)
        super().advance(primal_step, dual_step)
        if is_in_sight:
            w.kappa = 0


def successor(method: Mehrotra, error: float) -> Mehrotra:
    """What takes over from a method that has stalled, with this error at its best iterate."""
    if isinstance(method, ColdHomogeneous) and error < IN_SIGHT:  # x has grown until its rounding stopped it.
        return ColdHomogeneous(method.core, Z_DEPTH)
    return Homogeneous(method.core, error)


class Homogeneous(Mehrotra):
    """Goes on from the present iterate, pulled inside by the root of its `error`, as a warm start is."""

    def __init__(self, core: Core, error: float) -> None:
        super().__init__(core)
        self.depth = min(error, 1.0) ** 0.5

    def start(self) -> None:
        core, w = self.core, self.core.point
        w.measure()
        s_size, z_size = typical_sizes(w)
        recentre(core.stepper, S_DEPTH * self.depth * s_size, Z_DEPTH * self.depth * z_size)
        w.measure()
        w.kappa = w.mu
