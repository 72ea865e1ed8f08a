"""The published method, from the paper's section 4.2: its start, its steps and its stopping test."""

import numpy as np

from ..linalg.newton._analysis import analyse
from ..linalg.newton._refinement import Refinement
from ..linalg.newton._system import NewtonSystem
from ..linalg.sparse._matrix import zero_matrix
from ._core import Core
from ._loop import Method
from ._start import least_squares, shift_inside
from ._termination import Ending, Termination

FIRST_SIGMA, SIGMA_MIN, SIGMA_MAX = 0.5, 0.05, 0.95
TAU = 0.995
BOX = 100.0
# Where the paper is silent: a box grows tenfold once its variable has covered this share of it.
CROWDED = 0.9
# AA' may be singular, and Mehrotra's shifts are zero when the least-squares point is complementary.
START_SHIFT = 1e-10
LEAST_MARGIN = 1e-2
# Δz is a difference of terms as large as z, so a step leaves z with about this relative error.
Z_ROUNDING = 4 * np.finfo(float).eps


class Paper(Method):
    def __init__(self, core: Core) -> None:
        self.core, form = core, core.form
        columns = np.flatnonzero(np.asarray(form.is_boxed_in))
        self.boxes = np.r_[columns, form.boxed + columns]  # Their pairs.
        self.sigma = FIRST_SIGMA

    def start(self) -> None:
        """x = A'(AA')⁻¹b, y = (AA')⁻¹A(c + Qx) and z = c + Qx - A'y, shifted to be positive."""
        core, form = self.core, self.core.form
        no_Q = zero_matrix(form.n, form.n)
        analysis = core.whole if form.Q.nnz == 0 else analyse(form.A, no_Q, core.backend, factorizations=1)
        system = NewtonSystem(form.A, no_Q)
        analysis.build()
        system.use(analysis.assembly, analysis.factorization)
        np.asarray(system.diagonal)[:] = 1
        system.factor(0.0, START_SHIFT)
        least_squares(core.stepper, Refinement(system, core.clock), False)
        shift_inside(core.point, LEAST_MARGIN)

    def find_step(self) -> tuple[float, float]:
        stepper = self.core.stepper
        stepper.toward(self.sigma * self.core.point.mu, False)
        primal, dual = (TAU * step for step in stepper.direction.longest_steps())
        self.sigma = min(max((1 - primal) ** 5, (1 - dual) ** 5, SIGMA_MIN), SIGMA_MAX)
        return primal, dual

    def advance(self, primal_step: float, dual_step: float) -> None:
        super().advance(primal_step, dual_step)
        if self.boxes.size:
            self.grow_boxes()

    def grow_boxes(self) -> None:
        """Move out each side of a box that its variable presses on. Its slack grows with it."""
        form, boxes = self.core.form, self.boxes
        side, is_upper = np.asarray(form.side), boxes < form.boxed
        x = np.asarray(self.core.point.xy)[boxes % form.boxed]
        outward = np.where(is_upper, x, -x)
        grown = boxes[outward > CROWDED * -side[boxes]]
        np.asarray(self.core.point.s)[grown] -= 9 * side[grown]
        side[grown] *= 10


class PaperTermination(Termination):
    """The published test decides when to stop. It does not decide the status."""

    def converged(self) -> Ending | None:
        core = self.core
        if core.point.mu * core.form.objective_unit > self.tol:
            return None
        round_multipliers(core)
        if not meets_published_test(core, self.tol):
            return None
        self.checks.is_solution(core.point.point())
        return Ending.PUBLISHED_TEST_MET

    def has_stalled(self) -> bool:
        return False


def round_multipliers(core: Core) -> None:
    """Correct the last bits of each z whose column's dual residual is no more than z's rounding error.

    Where c = 0 the published test is absolute, and the errors of many large z can add up to fail it.
    """
    w, form = core.point, core.form
    z, residual = np.asarray(w.z), np.asarray(w.residual)
    upper, lower = z[: form.boxed], z[form.boxed : form.boxed + form.lowers]
    for multipliers, sign in ((lower, 1), (upper, -1)):
        miss = residual[: multipliers.size]
        taken = miss * (abs(miss) <= Z_ROUNDING * multipliers)
        multipliers += sign * taken
        miss -= taken
    w.measure()


def meets_published_test(core: Core, tol: float) -> bool:
    """‖c - A'y + Qx - z‖ <= tol (‖c‖ + 1), ‖b - Ax‖ <= tol (‖b‖ + 1) and μ <= tol."""
    w, form, norm = core.point, core.form, np.linalg.norm
    if w.mu * form.objective_unit > tol:
        return False
    residual, unit = np.asarray(w.residual), np.asarray(form.unit)
    # The paper's standard form has rows for the bounds, and the slacks are in their rows' units.
    row_unit, bound_unit = np.asarray(form.row_unit), np.r_[unit[: form.boxed], unit[: form.lowers]]
    primal = np.r_[residual[form.n :] * row_unit, w.bound_residual * bound_unit]
    b = np.r_[form.b * row_unit, form.side * bound_unit]
    dual, c = (v / unit * form.objective_unit for v in (residual[: form.n], np.asarray(form.c)))
    return bool(norm(primal) <= tol * (norm(b) + 1) and norm(dual) <= tol * (norm(c) + 1))
