"""Leave N out of the factor's pattern, when that pays for new analyses and for inexact solves.

The thin factor is a preconditioner for the true system. Its threshold is `threshold_scale` times the weight
at which one column would use up the step's tolerance. The scale follows the measured error: it grows while
the extra solves are cheap beside the factorizations, and shrinks when they are not.
"""

import numpy as np
from numpy.typing import NDArray

from ..ipm._core import Core
from ..linalg.newton._analysis import Analysis, flop_seconds, make_plan, ordering_seconds
from ..linalg.ordering._graph import Role
from ._partition import shift_columns, write_weights

# Bounds for each row. A narrower problem has too few columns at bounds, and thinning loses on it.
WIDE = 6
# Predicted seconds of factorization that the decisions made here would cost by themselves.
OVERHEAD = 1e-3
# A step may leave this share of what the variables at their bounds add to a row.
ROOM = 0.6
FIRST_THRESHOLD_SCALE, SCALE_STEP, RETREAT_FACTOR = 10.0, 2.0, 30.0
# An iteration's extra solves may take as long as this many thin factorizations and this many whole ones.
THIN_ALLOWANCE, WHOLE_ALLOWANCE = 3.0, 0.4
# The scale grows while they use less than this share of that.
CHEAP = 0.25
# Time in extra solves, over that of a whole factorization, that counts as a failure.
MOST_SOLVE_COST = 10.0
# An LP needs about one column for each row. At first, at most this many stay in the pattern.
MOST_PER_ROW = 16
# Analyse again when a column left out weighs this many thresholds, or B has shrunk to this share.
STALE, SHRUNK = 10.0, 0.8
# A thin factorization must cost at most this share of the whole one.
WORTHWHILE = 0.5
# After so many retreats, thinning stops.
MOST_FAILURES = 2


class Thinning:
    @staticmethod
    def can_pay(core: Core) -> bool:
        whole, form = core.whole, core.form
        return (
            not len(form.cones)
            and form.bounds > WIDE * form.m > 0
            and flop_seconds(whole.flops) > whole.solve_seconds / 2 + ordering_seconds(form.m, 0) + OVERHEAD
        )

    def __init__(self, core: Core) -> None:
        self.core, form = core, core.form
        self.weight, self.left_out = np.empty(form.n), np.zeros(form.n, bool)
        self.row_sum = float(np.mean(abs(form.A.to_scipy().sum(axis=1))))
        self.threshold_scale, self.failures = FIRST_THRESHOLD_SCALE, 0
        self.most = MOST_PER_ROW * form.m if form.is_linear else form.n
        self.planned = form.n  # The size of B when an analysis was last tried.

    @property
    def is_thin(self) -> bool:
        return self.core.analysis is not self.core.whole

    def first_analysis(self) -> Analysis:
        """At the start all columns of a wide LP weigh alike, and so the diagonal is a fair preconditioner."""
        form = self.core.form
        if not form.is_linear:
            return self.core.whole
        self.planned = 0
        return self._analyse(np.diff(form.A.start) > 1)

    def revise(self, rho: float) -> None:
        """Choose the analysis for this iteration, and the accuracy of its solves."""
        core, w, newton = self.core, self.core.point, self.core.newton
        spent, newton.spent = newton.spent, 0
        if self.is_thin:
            self._adapt(spent)
        if self.failures >= MOST_FAILURES:
            return
        tolerance, dx, dy = newton.row_tolerance, core.stepper.dx_size, core.stepper.dy_size
        if core.form.is_linear:
            at_bound = w.mu / float(np.mean(w.z))  # A variable's typical distance from the bound it nears.
            tolerance = max(tolerance, ROOM * self.row_sum * at_bound)
            threshold = tolerance / (dy or 1 + w.y_size)
        else:  # Curvature can hold any number of variables off their bounds, so a QP gets no extra room.
            threshold = min(tolerance / dy, newton.column_tolerance / dx) if dx and dy else 0.0
        write_weights(core.system, rho, self.weight)
        self._partition(self.threshold_scale * threshold)
        if core.form.Q.nnz:
            shift_columns(core.system, rho)
        if self.is_thin:
            newton.row_tolerance = tolerance
            newton.budget += int(WORTHWHILE * core.whole.factor_seconds / core.analysis.solve_seconds)

    def retreat(self) -> bool:
        """After a solve that missed its tolerance, go back to the whole pattern and drop less."""
        core = self.core
        self.failures += 1
        self.threshold_scale /= RETREAT_FACTOR
        self.most = self.planned = core.form.n
        core.use(core.whole)
        np.asarray(core.system.column_shift)[:] = 0
        return True

    def _adapt(self, extra_solves: int) -> None:
        thin, whole = self.core.analysis, self.core.whole
        seconds = extra_solves * thin.solve_seconds
        allowance = THIN_ALLOWANCE * thin.factor_seconds + WHOLE_ALLOWANCE * whole.factor_seconds
        if seconds > MOST_SOLVE_COST * whole.factor_seconds:
            self.retreat()
        elif seconds > allowance:
            self.threshold_scale /= SCALE_STEP
            self.most *= 2
        elif seconds < CHEAP * allowance:
            self.threshold_scale *= SCALE_STEP

    def _partition(self, threshold: float) -> None:
        """Analyse again if the pattern no longer suits B. While the result is too costly, keep less."""
        core, weight, m = self.core, self.weight, self.core.form.m
        while True:
            heavy = weight[weight > threshold]
            if heavy.size > self.most:
                threshold = np.partition(heavy, -self.most - 1)[-self.most - 1]
            count = min(heavy.size, self.most)
            is_stale = self.is_thin and np.any(self.left_out & (weight > STALE * threshold))
            can_gain = flop_seconds(core.analysis.flops) > core.analysis.solve_seconds / 3
            if not (is_stale or (can_gain and count < SHRUNK * self.planned)):
                return
            self.planned = count
            core.use(self._analyse((weight <= threshold) & (weight > 0)))
            if self.is_thin or count <= m or self.failures or not core.form.is_linear:
                return
            self.most = max(m, count // 4)

    def _analyse(self, left_out: NDArray[np.bool_]) -> Analysis:
        core, whole, A, Q = self.core, self.core.whole, self.core.form.A, self.core.form.Q
        plan = make_plan(A, Q, A, np.where(left_out, Role.DROPPED, whole.role).astype(np.intc), core.clock)
        self.left_out = left_out
        is_worthwhile = plan.factor_seconds < WORTHWHILE * whole.factor_seconds
        return Analysis(plan, A, Q, A, core.backend) if is_worthwhile else whole
