"""Where the default method begins."""

from ..forms._problem import Point
from ._start import adopt, least_squares, recentre, shift_inside, write_weights
from .core import Core


def cold_start(core: Core) -> None:
    """Mehrotra's point."""
    core.system.inflation = 2e-15
    write_weights(core.form, core.system.diagonal, 1e-4)
    core.system.factor(0.0, 1e-8)
    least_squares(core.point, core.system, core.stepper.direction.dxy)
    shift_inside(core.point, 1e-2)


def warm_start(core: Core, previous: Point) -> None:
    point = core.point
    adopt(point, previous)
    point.measure()
    recentre(point, max(point.primal_residual, 1e-4), max(point.dual_residual, 1e-4))
