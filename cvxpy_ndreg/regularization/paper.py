"""The regularization as the paper defines it, in its section 2.4.

Norms of products are the bounds ‖|A| |A|' e‖∞, for which the paper's Gershgorin arguments hold.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ..ipm._core import Core
from ..ipm._loop import Regularization
from ..linalg.newton._analysis import Analysis, flop_seconds, thinned_plan
from ..linalg.ordering._graph import Role
from ._default import NO_SHIFT
from ._paper import block_norm, gram_norm, reduced_border
from .thinning import SHRUNK

Mask = NDArray[np.bool_]

RETRIES = 6
SMALLEST_EPSILON = 1e-13
POWER_ITERATIONS = 10
# The paper has no R_p for an LP. Without this much, a variable that drifts far swamps its rows.
LEAST_RHO = 1e-11


def squared_spectral_norm(A: Any) -> float:
    """‖A‖₂², by the power method."""
    v, norm, transpose = np.random.default_rng(0).normal(size=A.shape[0]), 0.0, A.T
    for _ in range(POWER_ITERATIONS):
        v = A @ (transpose @ (v / (np.linalg.norm(v) or 1)))
        norm = float(np.linalg.norm(v))
    return norm


class PaperRegularization(Regularization):
    """`kind` is "nondiagonal", or one of the paper's two comparisons: "uniform" and "none"."""

    def __init__(self, core: Core, kind: str, tol: float) -> None:
        self.core, self.kind, form = core, kind, core.form
        core.use(core.whole)
        # For an LP, the paper's own safeguard is the retry, which the guards would never let happen.
        core.system.is_guarded = not form.is_linear
        self.q, every = np.asarray(form.q), np.ones(form.n, bool)
        abs_Q = abs(form.Q.to_scipy()) + sp.diags_array(self.q) if form.Q.nnz else None
        Q_norm = np.max(self.q**2 if abs_Q is None else abs_Q @ (abs_Q @ every), initial=0)
        self.norm = max(gram_norm(form.A, every), float(Q_norm))
        self.epsilon = max(0.1 * tol / (squared_spectral_norm(form.A.to_scipy()) or 1), SMALLEST_EPSILON)
        self.threshold = 1.0
        self.mu: float | None = None
        self.is_kept = np.asarray(core.whole.role) == Role.KEPT
        # The columns outside the present pattern, and the last N.
        self.left_out, self.was_dropped = np.zeros(form.n, bool), np.zeros(form.n, bool)

    def factorize(self) -> bool:
        core, mu = self.core, self.core.point.mu
        core.stepper.scale()
        self.lower_threshold(mu)
        for _ in range(RETRIES + 1):
            repaired = core.system.factor(*self.regularize())
            # A bad pivot stops the paper's Cholesky factorization of an LP, but not its LDL' of a QP.
            if repaired == 0 or (repaired > 0 and not core.form.is_linear):
                return True
            self.threshold *= 10
        return False

    def lower_threshold(self, mu: float) -> None:
        """reg_thr starts at 1 and falls as μ does, down to ε."""
        if self.mu is not None:
            rate = min(mu / self.mu, 1) if self.mu else 0.0
            self.threshold = max(self.threshold * rate, self.epsilon)
        self.mu = mu

    def regularize(self) -> tuple[float, float]:
        """Set N and R_p's diagonal in the system. Return the uniform parts of R_p and R_d."""
        system, form, is_linear = self.core.system, self.core.form, self.core.form.is_linear
        theta_inverse = np.asarray(system.diagonal) - self.q
        N = self.partition(theta_inverse)
        system.clear_shifts()
        if not N.any():
            self.analyse(N, None)
            if self.kind == "none":
                return NO_SHIFT, 0.0
            return LEAST_RHO if is_linear else self.threshold, self.threshold
        delta_pN = block_norm(form.Q, form.q, N)
        Q_bar_inverse = N / (theta_inverse + self.q + delta_pN + ~N)
        delta_d = Q_bar_inverse.max() * gram_norm(form.A, N)
        if not is_linear:
            delta_pB = Q_bar_inverse.max() * gram_norm(form.Q, N, ~N)
            np.asarray(system.column_shift)[:] = np.where(N, delta_pN, max(delta_pB, SMALLEST_EPSILON))
        self.analyse(N, Q_bar_inverse)
        self.was_dropped = N
        return LEAST_RHO if is_linear else NO_SHIFT, max(delta_d, SMALLEST_EPSILON)

    def partition(self, theta_inverse: NDArray[np.float64]) -> Mask:
        """N: the columns with Θ_jj max(‖AA'‖∞, ‖QQ'‖∞) <= reg_thr."""
        is_small = (theta_inverse > 0) & (self.norm <= self.threshold * theta_inverse)
        return is_small & (self.kind == "nondiagonal")

    def analyse(self, N: Mask, Q_bar_inverse: NDArray[np.float64] | None) -> None:
        """Choose a pattern for the partially reduced system. Its border is A_B - A_N Q̄_N⁻¹ Q_BN'.

        An eliminated column can be dropped within the pattern, so a new one is needed only for the others.
        """
        core, form = self.core, self.core.form
        np.asarray(core.system.skipped)[:] = N
        if Q_bar_inverse is None:
            self.left_out = N
            core.use(core.whole)
            return
        border = reduced_border(form.A, form.Q, Q_bar_inverse, N) if form.Q.nnz else form.A
        # A column that has only just entered N may well leave it again.
        lasting = N & (self.is_kept | self.was_dropped)
        is_heavy = flop_seconds(core.analysis.flops) > core.analysis.solve_seconds
        would_pay = is_heavy and np.count_nonzero(~lasting) < SHRUNK * np.count_nonzero(~self.left_out)
        if not (would_pay or ((self.left_out != N) & (self.left_out | self.is_kept)).any()):
            if form.Q.nnz and core.analysis is not core.whole:
                core.system.assembly.load(form.Q, border)
            return
        self.left_out = lasting if is_heavy else N & self.is_kept
        role = np.where(self.left_out, Role.DROPPED, core.whole.role).astype(np.intc)
        plan = thinned_plan(core.whole, border, role, core.clock)
        core.use(Analysis(plan, form.A, form.Q, border, core.backend))
