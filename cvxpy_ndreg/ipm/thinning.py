"""Leave N out of the factor's pattern, when that pays for a new analysis and for inexact solves.

The thin factor is a preconditioner for the true system. Its threshold is `boldness` times the weight at
which one column would use up the step's tolerance. Boldness follows the measured error: it grows while the
extra solves cost less than the factorization, and shrinks when they cost more.
"""

import numpy as np
from numpy.typing import NDArray

from ..linalg.analysis import Analysis, make_plan, ordering_seconds
from ._partition import Partition
from .core import Core


class Thinning:
    @staticmethod
    def can_pay(core: Core) -> bool:
        whole, form = core.whole, core.form
        overhead = 0.7 * whole.solve_seconds + ordering_seconds(form.m, 0) + 1e-3
        return form.bounds > 6 * form.m > 0 and whole.factor_seconds > overhead

    def __init__(self, core: Core, partition: Partition) -> None:
        self.core, self.partition = core, partition
        self.boldness = 10.0
        self.excluded: NDArray[np.bool_] | None = None
        self.planned = core.form.n  # The size of B when an analysis was last considered.
        self.failures = 0

    def revise(self, rho: float) -> None:
        """Choose the analysis for this iteration, and the accuracy of its solves."""
        core, newton = self.core, self.core.newton
        spent, newton.spent = newton.spent, 0
        if self.failures >= 2:
            return
        if self.excluded is not None:
            self._adapt(spent * core.analysis.solve_seconds / core.analysis.factor_seconds)
        tolerance = max(newton.row_tolerance, self._room())
        threshold = self.boldness * tolerance / (core.stepper.dy_size or 1 + core.point.y_size)
        weight = np.asarray(self.partition.weights(rho))
        needed = weight > threshold / 2.0
        is_stale = self.excluded is not None and np.any(self.excluded & (weight > 5 * threshold))
        has_shrunk = np.count_nonzero(needed) < 0.7 * self.planned
        if is_stale or (has_shrunk and core.analysis.factor_seconds > 0.5 * core.analysis.solve_seconds):
            self.planned = int(np.count_nonzero(needed))
            self._analyse(~needed & (weight > 0))
        if self.excluded is not None:
            newton.row_tolerance = tolerance
            newton.budget = 4 + int(0.5 * core.whole.factor_seconds / core.analysis.solve_seconds)

    def backs_off(self) -> bool:
        """After a solve that missed its tolerance, be less bold, and in the end give up."""
        if self.excluded is None or self.core.newton.error <= 3:
            return False
        self.failures += 1
        self.boldness /= 30
        self.excluded, self.planned = None, self.core.form.n
        self.core.use(self.core.whole)
        return True

    def _adapt(self, solves_over_factor: float) -> None:
        analysis = self.core.analysis
        if solves_over_factor > 2:
            self.boldness /= 3
        elif solves_over_factor < 0.7 and analysis.factor_seconds > analysis.solve_seconds:
            self.boldness *= 3

    def _room(self) -> float:
        """The residual that the path allows: a share of what the variables at bounds, μ / z each, add to a row."""
        w, form = self.core.point, self.core.form
        return 0.3 * form.A.nnz / form.m * w.mu / float(np.mean(w.z))

    def _analyse(self, excluded: NDArray[np.bool_]) -> None:
        core, whole, A, Q = self.core, self.core.whole, self.core.form.A, self.core.form.Q
        plan = make_plan(A, Q, A, whole.longest, excluded.astype(np.intc).data, core.backend.clock)
        if plan.factor_seconds < 0.6 * whole.factor_seconds:
            self.excluded, analysis = excluded, Analysis(plan, whole.longest, A, core.backend)
            analysis.assembly.load(A, Q, A)
            core.use(analysis)
        elif self.excluded is not None:
            self.excluded = None
            core.use(whole)
