"""The default method's regularization, set by the error that it causes in the step.

A shift R_d leaves a primal residual R_d Δy after a full step, and R_p a dual residual R_p Δx. So the step's
accuracy is fixed first, as a share of the residual that the path allows, and the shifts follow from the
size of the last step. Every quantity is a ratio of the iterate's own, so the rule has no units.
"""

from typing import Protocol

import numpy as np

from ._partition import Partition
from .core import Core
from .thinning import Thinning

RETRIES = 6
# Stands for zero, where a free variable would otherwise divide by it.
NO_SHIFT = 1e-30


class Regularization(Protocol):
    threshold: float
    """reg_thr."""
    size: int
    """|N|."""

    def factorize(self) -> bool:
        """Regularize and factor the Newton system at the present iterate. False if that cannot be done."""

    def backs_off(self) -> bool:
        """Whether the last direction was spoilt, and will be better after factorizing again."""


class Uniform:
    """R_p = ρI and R_d = δI."""

    def __init__(self, core: Core) -> None:
        self.core = core
        self.threshold, self.size = 0.0, 0
        self.dx_size = self.dy_size = 0.0
        core.restore()
        core.system.inflation = 2e-15
        core.system.least_pivot = 1e-10

    def factorize(self) -> bool:
        core = self.core
        core.point.write_barrier(core.system.diagonal)
        rho, delta = self.prepare()
        for _ in range(RETRIES + 1):
            repaired = core.system.factor(rho, delta)
            if repaired >= 0:
                return True
            rho, delta = 10 * max(rho, 1e-11), 10 * max(delta, 1e-11)
        return False

    def backs_off(self) -> bool:
        return False

    def prepare(self) -> tuple[float, float]:
        w, newton, stepper = self.core.point, self.core.newton, self.core.stepper
        x_size, y_size = 1 + w.x_size, 1 + w.y_size
        eta, k, fl, rel = 0.1, 1.0, 1e-15, 1e-6
        row = eta * max(w.primal_residual, min(k * w.mu / y_size, rel * x_size), fl * x_size)
        column = eta * max(w.dual_residual, min(k * w.mu / x_size, rel * y_size), fl * y_size)
        newton.row_tolerance, newton.column_tolerance, newton.budget = row, column, 8
        zeta = 0.01
        self.threshold = zeta * row / (stepper.dy_size or y_size)
        delta = min(max(self.threshold, 1e-18), 1e-8)
        rho = min(max(zeta * column / (stepper.dx_size or x_size), 1e-13 * min(y_size / x_size, 1)), 1e-8)
        return rho, delta


class NonDiagonal(Uniform):
    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self.partition = Partition(core.system)
        self.thinning = Thinning(core, self.partition) if Thinning.can_pay(core) else None
        self.boldness = 30.0

    def prepare(self) -> tuple[float, float]:
        rho, delta = super().prepare()
        if self.size and self.core.newton.first_error > 0.5 and self.core.analysis is self.core.whole:
            self.boldness *= 0.1
        if self.thinning is not None:
            self.thinning.revise(rho)
        self.partition.drop(self.boldness * self.threshold, rho)
        self.size = self.partition.size
        return rho, delta

    def backs_off(self) -> bool:
        return self.thinning is not None and self.thinning.backs_off()


class Unregularized(Uniform):
    def prepare(self) -> tuple[float, float]:
        rho, _ = super().prepare()
        # A free variable has no barrier, and could not be eliminated with nothing on its diagonal.
        diagonal = np.asarray(self.core.system.diagonal)
        diagonal[diagonal == 0], self.threshold = rho, 0.0
        return NO_SHIFT, 0.0


REGULARIZATIONS = {"nondiagonal": NonDiagonal, "uniform": Uniform, "none": Unregularized}
