"""The default method's regularization."""

from ._partition import Partition
from .core import Core

RETRIES = 6


class Regularization:
    def __init__(self, core: Core, kind: str, tol: float) -> None:
        self.core, self.kind, self.tol = core, kind, tol
        self.partition = Partition(core.system)
        self.partition.reset()
        core.use(core.whole)
        self.threshold = self.rho = 1e-8
        self.first = None
        self.size = 0

    def factorize(self) -> bool:
        core, point, newton, stepper = self.core, self.core.point, self.core.newton, self.core.stepper
        point.write_barrier(core.system.diagonal)
        gap = point.complementarity
        if self.first is None:
            self.first = gap
            dx = point.x_size + 1; dy = point.y_size + 1
        else:
            dx, dy = stepper.dx_size, stepper.dy_size
        eta = 0.1
        k = 1.0
        fl = 1e-15
        row = eta * max(point.primal_residual, min(k * point.mu / (1 + point.y_size), point.x_size * 1e-6), fl * (1 + point.x_size))
        column = eta * max(point.dual_residual, min(k * point.mu / (1 + point.x_size), point.y_size * 1e-6), fl * (1 + point.y_size))
        newton.row_tolerance, newton.column_tolerance, newton.budget = row, column, 8
        zeta = 0.01
        delta = min(max(zeta * row / (dy + 1e-30), 1e-18), 1e-8)
        rho = min(max(zeta * column / (dx + 1e-30), 1e-13), 1e-8)
        self.threshold = delta
        for _ in range(RETRIES + 1):
            repaired = core.system.factor(rho, delta)
            if repaired >= 0:
                return True
            rho, delta = 10 * rho, 10 * delta
        return False
