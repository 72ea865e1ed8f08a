"""The default method, started from the solution of a nearby problem.

A solution lies on the boundary, where the method cannot move. So each pair (s, z) is pulled inside, to a
depth that grows with how far the data moved. If the first steps are blocked all the same, it is pulled
further in.
"""

import numpy as np

from ..forms._problem import Point
from ._core import Core
from ._mehrotra import START_SHIFT, Mehrotra
from ._start import adopt, displacement, read_multipliers, recentre, typical_sizes

# Once the data has moved by this share of its size, the old solution is no better than a cold start.
TOO_FAR = 0.12
# The depth is this times the root of the displacement, so that μ is proportional to the displacement.
DEPTH = 0.55
# A step shorter than BLOCKED, in the first EARLY iterations, calls for a deeper start.
BLOCKED = 0.1
EARLY = 2
# In the fit of multipliers to a guess at x, a variable counts as on its bound within this share of its size.
ON_BOUND = 1e-4


class WarmMehrotra(Mehrotra):
    def __init__(self, core: Core, start: Point, known: str) -> None:
        """`known` names the parts of the start to trust: "xyz", "xy" or "x"."""
        super().__init__(core)
        # Off the central path, the predictor's second-order term misleads more and centring gains more.
        self.trusted_step, self.least_correctors = 0.5, 2
        adopt(core.point, start)
        if "y" not in known:
            self._fit_multipliers(start)
        if "z" not in known:
            read_multipliers(core.point)
        core.point.measure()
        self.sizes = typical_sizes(core.point)
        moved = max(displacement(core.point), 1e-9)
        self.is_promising, self.depth, self.steps = moved < TOO_FAR, DEPTH * moved**0.5, 0

    def _fit_multipliers(self, start: Point) -> None:
        """Take the y that makes s ∘ z least. That is the Newton system, with Θ proportional to s²."""
        core, w, n = self.core, self.core.point, self.core.form.n
        w.measure()
        recentre(core.stepper, ON_BOUND * typical_sizes(w)[0], 1.0)
        w.measure()
        core.use(core.whole)
        core.stepper.scale()
        core.system.factor(START_SHIFT, START_SHIFT)
        np.asarray(w.residual)[n:] = np.asarray(w.bound_residual)[:] = 0
        core.stepper.toward(0.0, False)
        np.asarray(start.y)[:] += np.asarray(core.stepper.direction.dxy)[n:]
        adopt(w, start)

    def start(self) -> None:
        recentre(self.core.stepper, *(self.depth * size for size in self.sizes))

    def advance(self, primal_step: float, dual_step: float) -> None:
        super().advance(primal_step, dual_step)
        self.steps += 1
        if self.steps <= EARLY and (step := min(primal_step, dual_step)) < BLOCKED:
            self.depth = min(self.depth / max(step, 1e-3) ** 0.5, 1.0)
            self.start()
