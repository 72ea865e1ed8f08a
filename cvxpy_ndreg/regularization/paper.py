"""The regularization as the paper defines it, in its section 2.4.

Norms of products are the bounds ‖|A| |A|' e‖∞, for which the paper's Gershgorin arguments hold.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ..ipm._core import Core
from ..ipm._loop import Regularization
from ._default import NO_SHIFT
from ._paper import block_norm, gram_norm, reduced_border
from ._pattern import Pattern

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
        self.pattern = Pattern(core)
        # For an LP, the paper's own safeguard is the retry, which the guards would never let happen.
        core.system.is_guarded = not form.is_linear
        self.q, every = np.asarray(form.q), np.ones(form.n, bool)
        abs_Q = abs(form.Q.to_scipy()) + sp.diags_array(self.q) if form.Q.nnz else None
        Q_norm = np.max(self.q**2 if abs_Q is None else abs_Q @ (abs_Q @ every), initial=0)
        self.norm = max(gram_norm(form.A, every), float(Q_norm))
        self.epsilon = max(0.1 * tol / (squared_spectral_norm(form.A.to_scipy()) or 1), SMALLEST_EPSILON)
        self.threshold = 1.0
        self.mu: float | None = None

    def factorize(self) -> bool:
        core, mu = self.core, self.core.point.mu
        core.stepper.scale()
        self.lower_threshold(mu)
        failed_delta = 0.0
        for _ in range(RETRIES + 1):
            rho, delta = self.regularize()
            # δ_d follows reg_thr only through N. If no column enters, a retry would repeat the failure.
            delta = max(delta, 10 * failed_delta)
            with self.pattern.idle_nodes:
                repaired = core.system.factor(rho, delta)
            # A bad pivot stops the paper's Cholesky factorization of an LP, but not its LDL' of a QP.
            if repaired == 0 or (repaired > 0 and not core.form.is_linear):
                return True
            self.threshold, failed_delta = 10 * self.threshold, delta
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
        if self.kind == "none":
            return NO_SHIFT, 0.0
        uniform = LEAST_RHO if is_linear else self.threshold, self.threshold
        if self.kind == "uniform":
            return uniform
        N = self.partition(np.asarray(system.diagonal) - self.q)
        if not N.any():
            if system.dropped:
                system.clear_shifts()
                self.pattern.drop(N, form.A)
            return uniform
        delta_pN = 0.0 if is_linear else block_norm(form.Q, form.q, N)
        Q_bar_inverse = N / (np.asarray(system.diagonal) + delta_pN + ~N)
        largest, delta_pB, border = Q_bar_inverse.max(), 0.0, form.A
        if form.Q.nnz:
            delta_pB = largest * gram_norm(form.Q, N, ~N)
            border = reduced_border(form.A, form.Q, Q_bar_inverse, N)
        if not is_linear:
            np.asarray(system.column_shift)[:] = np.where(N, delta_pN, max(delta_pB, SMALLEST_EPSILON))
        self.pattern.drop(N, border)
        return LEAST_RHO if is_linear else NO_SHIFT, max(largest * gram_norm(form.A, N), SMALLEST_EPSILON)

    def partition(self, theta_inverse: NDArray[np.float64]) -> Mask:
        """N: the columns with Θ_jj max(‖AA'‖∞, ‖QQ'‖∞) <= reg_thr."""
        return (theta_inverse > 0) & (self.norm <= self.threshold * theta_inverse)
