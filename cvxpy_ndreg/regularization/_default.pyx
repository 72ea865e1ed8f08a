"""The default method's regularization, set by the error that it causes in the step.

After a full step, R_d leaves a primal residual R_d Δy, and R_p a dual residual R_p Δx. So the accuracy
that a step needs is settled first, from the residual that the path allows, and the shifts follow from
the size of the last step. They are not raised to suit the factorization: where double precision cannot
factor the system, double-double does. All of this is in the scaled problem.
"""

import numpy as np

from ..ipm._iterate import Iterate
from ..ipm.core import Core
from ..linalg.newton.analysis import Analysis
from .thinning import MOST_STEP_ERROR, Thinning

# Stands for zero, where a free variable would otherwise divide by it.
NO_SHIFT = 1e-30

# A step may leave this share of the residual that the path allows.
ACCURACY = 0.1
# The path allows the present residual, or one whose effect on the gap is LAG times μ, up to this share of
# the iterate's size.
LAG, MOST_ALLOWED = 30.0, 1e-5
# A uniform shift may use this share of the step's tolerance. It is within the true system, so no
# refinement removes its error.
SHIFT_SHARE = 3e-4
# With ρδ above the unit roundoff, a quasi-definite matrix factors stably in any order. More gains nothing.
MOST_SHIFT = 1e-8
# The rounding error of a residual, as a share of the iterate's size.
ROUNDING = 1e-15
# A dropped column may use this share of the tolerance, until the measured error says less.
COLUMN_SHARE = 0.1
REFINEMENT_STEPS = 8


def tolerance(w: Iterate, residual: float, size: float, other_size: float) -> float:
    """A diverging iterate of the homogeneous model is a proof only if its residuals do not grow with it."""
    allowed = min(LAG * w.mu / other_size, MOST_ALLOWED * (1 if w.kappa else size))
    return max(ACCURACY * residual, ACCURACY * allowed, ROUNDING * size)


class Uniform:
    """R_p = ρI and R_d = δI."""

    def __init__(self, core: Core) -> None:
        self.core, self.threshold, self.column_share, self.noise = core, 0.0, 0.0, ROUNDING
        core.use(self.first_analysis())

    def first_analysis(self) -> Analysis:
        return self.core.whole

    def factorize(self) -> bool:
        core = self.core
        core.stepper.scale()
        while core.system.factor(*self.shifts(), self.column_share * self.threshold) < 0:
            if not self.stabilize():
                return False
        return True

    def backs_off(self) -> bool:
        return not self.core.newton.error <= MOST_STEP_ERROR and self.stabilize()

    def stabilize(self) -> bool:
        """Factor with more digits. Failing that, raise the shifts as if the residuals were noisier."""
        if self.core.extend_precision():
            return True
        self.noise *= 100
        return self.noise < 100 * MOST_SHIFT

    def shifts(self) -> tuple[float, float]:
        """Set the step's tolerances, and reg_thr: the shift that would use up the rows' tolerance."""
        core, w, newton, stepper = self.core, self.core.point, self.core.newton, self.core.stepper
        x_size, y_size = 1 + w.x_size, 1 + w.y_size
        newton.row_tolerance = rows = tolerance(w, w.primal_residual, x_size, y_size)
        newton.column_tolerance = columns = tolerance(w, w.dual_residual, y_size, x_size)
        newton.budget = REFINEMENT_STEPS
        self.threshold = rows / (stepper.dy_size or y_size)
        rho, delta = SHIFT_SHARE * columns / (stepper.dx_size or x_size), SHIFT_SHARE * self.threshold
        if core.is_feasible_enough:  # Smaller shifts would only send the iterate after what no test sees.
            rho, delta = max(rho, core.system.rho), max(delta, core.system.delta)
        # Noise in the dual residual moves x by noise / ρ, which must stay within its size. Likewise for y.
        rho, delta = max(rho, self.noise * y_size / x_size), max(delta, self.noise * x_size / y_size)
        return min(rho, MOST_SHIFT), min(delta, MOST_SHIFT)


class NonDiagonal(Uniform):
    """The uniform shifts as a floor, and on top of them the row-wise R_p and R_d that drop N."""

    def __init__(self, core: Core) -> None:
        self.thinning = Thinning(core) if Thinning.can_pay(core) else None
        super().__init__(core)
        if not len(core.form.cones):
            core.system.shift_by_rows()
            self.column_share = COLUMN_SHARE

    def first_analysis(self) -> Analysis:
        return self.core.whole if self.thinning is None else self.thinning.first_analysis()

    def shifts(self) -> tuple[float, float]:
        rho, delta = super().shifts()
        if self.thinning is not None and not self.core.is_extended:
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
