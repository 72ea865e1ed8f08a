"""The default method's regularization, set by the error that it causes in the step.

After a full step, R_d leaves a primal residual R_d Δy, and R_p a dual residual R_p Δx. So the accuracy
that a step needs is settled first, from the residual that the path allows, and the shifts follow from
the size of the last step. All of this is in the scaled problem, where the units of c and b are gone.
"""

import numpy as np

from ..ipm.core import Core
from ..linalg.newton.analysis import Analysis
from .thinning import MOST_STEP_ERROR, Thinning

RETRIES = 6
# Stands for zero, where a free variable would otherwise divide by it.
NO_SHIFT = 1e-30

# A step may leave this share of the residual that the path allows.
ACCURACY = 0.1
# The path allows the present residual, or one whose effect on the gap is LAG times μ, within these
# fractions of the iterate's size.
LAG = 30.0
LEAST_ALLOWED, MOST_ALLOWED = 1e-15, 1e-5
# A uniform shift may use this share of the step's tolerance. It is within the true system, so no
# refinement removes its error.
SHIFT_SHARE = 3e-4
MOST_SHIFT, LEAST_DELTA, LEAST_RHO = 1e-8, 1e-18, 1e-13
# When refinement fails, the floor under ρ rises as far as this. With no free variable the cause may lie in
# dependent rows instead, and a large ρ would only hold x back.
MOST_FREE_RHO, MOST_RHO = 1e-7, 1e-10
# A retry starts from at least this shift, since a smaller one is lost in rounding.
RETRY_SHIFT = 1e-11
# A dropped column may use this share of the tolerance, until the measured error says less.
COLUMN_SHARE = 0.1
REFINEMENT_STEPS = 8


def tolerance(residual: float, mu: float, size: float, other_size: float) -> float:
    allowed = min(LAG * mu / other_size, MOST_ALLOWED * size)
    return ACCURACY * max(residual, allowed, LEAST_ALLOWED * size)


class Uniform:
    """R_p = ρI and R_d = δI."""

    def __init__(self, core: Core) -> None:
        self.core, self.threshold = core, 0.0
        self.column_share = self.least_rho = 0.0
        core.use(self.first_analysis())

    def first_analysis(self) -> Analysis:
        return self.core.whole

    def factorize(self) -> bool:
        system = self.core.system
        self.core.point.write_barrier(system.diagonal)
        rho, delta = self.shifts()
        for _ in range(RETRIES + 1):
            if system.factor(rho, delta, self.column_share * self.threshold) >= 0:
                return True
            rho, delta = 10 * max(rho, RETRY_SHIFT), 10 * max(delta, RETRY_SHIFT)
        return False

    def backs_off(self) -> bool:
        """Refinement fails when the θ of a free or a drifting variable swamps its rows, so raise ρ."""
        error, system = self.core.newton.error, self.core.system
        if error <= 1 or system.Q.nnz:  # Columns that Q couples are kept, and have no θ.
            return False
        has_free = np.min(system.diagonal) == 0
        ceiling = MOST_FREE_RHO if has_free else MOST_RHO / max(self.rho_unit, 1)
        if self.least_rho >= 0.5 * ceiling:
            return False
        self.least_rho = min(10 * max(self.least_rho, system.rho / self.rho_unit), ceiling)
        return error > MOST_STEP_ERROR

    def shifts(self) -> tuple[float, float]:
        """Set the step's tolerances, and reg_thr: the shift that would use up the rows' tolerance."""
        w, newton, stepper = self.core.point, self.core.newton, self.core.stepper
        x_size, y_size = 1 + w.x_size, 1 + w.y_size
        newton.row_tolerance = rows = tolerance(w.primal_residual, w.mu, x_size, y_size)
        newton.column_tolerance = columns = tolerance(w.dual_residual, w.mu, y_size, x_size)
        newton.budget = REFINEMENT_STEPS
        self.threshold = rows / (stepper.dy_size or y_size)
        rho = min(SHIFT_SHARE * columns / (stepper.dx_size or x_size), MOST_SHIFT)
        delta = min(SHIFT_SHARE * self.threshold, MOST_SHIFT)
        self.rho_unit = y_size / x_size
        rho = max(rho, LEAST_RHO * min(self.rho_unit, 1), self.least_rho * self.rho_unit)
        return rho, max(delta, LEAST_DELTA)


class NonDiagonal(Uniform):
    """The uniform shifts as a floor, and on top of them the row-wise R_p and R_d that drop N."""

    def __init__(self, core: Core) -> None:
        self.thinning = Thinning(core) if Thinning.can_pay(core) else None
        super().__init__(core)
        core.system.shift_by_rows()
        self.column_share = COLUMN_SHARE

    def first_analysis(self) -> Analysis:
        return self.core.whole if self.thinning is None else self.thinning.first_analysis()

    def shifts(self) -> tuple[float, float]:
        rho, delta = super().shifts()
        if self.thinning is not None:
            self.thinning.revise(rho)
        return rho, delta

    def backs_off(self) -> bool:
        newton = self.core.newton
        if newton.first_error <= 1 or not self.core.system.dropped:
            return super().backs_off()
        if self.thinning is not None and self.thinning.is_thin:
            return self.thinning.backs_off()
        # Dropping within the pattern saves too little to be worth any refinement.
        is_rejected = newton.error > 1
        self.column_share *= 0.0 if is_rejected else 0.1
        return is_rejected


class Unregularized(Uniform):
    def shifts(self) -> tuple[float, float]:
        rho, _ = super().shifts()
        # A free variable has no barrier, and could not be eliminated with nothing on its diagonal.
        diagonal = np.asarray(self.core.system.diagonal)
        diagonal[diagonal == 0], self.threshold = rho, 0.0
        return NO_SHIFT, 0.0


REGULARIZATIONS = {"nondiagonal": NonDiagonal, "uniform": Uniform, "none": Unregularized}
