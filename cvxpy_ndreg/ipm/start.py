"""Where the default method begins."""

from ._start import least_squares, shift_inside, write_weights
from .core import Core


def cold_start(core: Core) -> None:
    """Mehrotra's point."""
    core.system.inflation = 2e-15
    write_weights(core.form, core.system.diagonal, 1e-4)
    core.system.factor(0.0, 1e-8)
    least_squares(core.point, core.system, core.stepper.direction.dxy)
    shift_inside(core.point, 1e-2)
