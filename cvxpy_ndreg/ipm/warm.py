"""The default method, started from the solution of a nearby problem.

A solution lies on the boundary, where the method cannot move. So each pair (s, z) is pulled inside, to a
depth that grows with how far the data moved. If the first steps are blocked all the same, it is pulled
further in.
"""

from ..forms._problem import Point
from ._start import adopt, displacement, recentre
from .core import Core
from .mehrotra import Mehrotra

# Once the data has moved by this share of its size, the old solution is no better than a cold start.
TOO_FAR = 0.12
# The depth is this times the root of the displacement, so that μ is proportional to the displacement.
DEPTH = 0.55
# A step shorter than BLOCKED, in the first EARLY iterations, calls for a deeper start.
BLOCKED = 0.1
EARLY = 2
# The least size assumed for s and z, in the scaled problem.
LEAST_SIZE = 1e-2


class WarmMehrotra(Mehrotra):
    # Off the central path, the predictor's second-order term misleads more and centring gains more.
    trusted_step = 0.5
    least_correctors = 2

    def __init__(self, core: Core, previous: Point) -> None:
        super().__init__(core)
        self.sizes = [max(size, LEAST_SIZE) for size in adopt(core.point, previous)]
        core.point.measure()
        moved = max(displacement(core.point), 1e-9)
        self.is_promising, self.depth, self.steps = moved < TOO_FAR, DEPTH * moved**0.5, 0

    def start(self) -> None:
        recentre(self.core.point, *(self.depth * size for size in self.sizes))

    def advance(self, primal_step: float, dual_step: float) -> None:
        super().advance(primal_step, dual_step)
        self.steps += 1
        if self.steps <= EARLY and (step := min(primal_step, dual_step)) < BLOCKED:
            self.depth = min(self.depth / max(step, 1e-3) ** 0.5, 1.0)
            self.start()
