"""Leave light columns and inactive rows out of the factor's pattern, while that makes faster progress.

The thin factor is a preconditioner for the true system. What is left out has a weight under `threshold_scale`
times the one at which it would use up the step's tolerance. The scale follows the measured error: it grows
while the extra solves are cheap beside the factorizations, and shrinks when they are not. Inexact steps are
also shorter, so thinning retreats when it makes less progress for its cost than the whole factor would.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..ipm._core import Core
from ..linalg.newton._analysis import Analysis, flop_seconds, thinned_plan
from ..linalg.ordering._graph import Role
from ._partition import shift_columns, without_rows, write_row_weights, write_weights

# An iteration costs about this many solves besides its factorization.
USUAL_SOLVES = 6
# With this many bounded columns for each row, an LP is wide. Its columns weigh alike at the start, so
# that its diagonal will do, and a step may leave the share ROOM of what its variables at bounds add to a row.
WIDE, ROOM = 6, 0.6
FIRST_THRESHOLD_SCALE, SCALE_STEP = 10.0, 2.0
# A thin factorization must cost at most this share of the whole one.
WORTHWHILE = 0.5
# An iteration's extra solves may take as long as that, and this many thin factorizations.
THIN_ALLOWANCE = 3.0
# The scale grows while they use less than this share of that.
CHEAP = 0.25
# The step length that the whole factor is taken to give, and the thin steps that are compared with it.
USUAL_STEP, WINDOW = 0.6, 3
# An LP needs about one column for each row. At first, at most this many stay in the pattern.
MOST_PER_ROW = 16
# Analyse again when something left out weighs this many thresholds, or what stays has shrunk to this share.
STALE, SHRUNK = 10.0, 0.8


class Thinning:
    """`weight` and `left_out` have an entry for each column, and then for each row."""

    def __init__(self, core: Core) -> None:
        self.core, form = core, core.form
        self.weight, self.left_out = np.empty(form.n + form.m), np.zeros(form.n + form.m, bool)
        self.row_spread = np.zeros(form.m)
        self.row_sum = float(np.mean(abs(form.A.to_scipy().sum(axis=1))))
        self.is_wide = form.is_linear and form.lowers > WIDE * form.m
        self.threshold_scale, self.has_retreated = FIRST_THRESHOLD_SCALE if self.is_wide else 1.0, False
        self.most = MOST_PER_ROW * form.m if self.is_wide else form.n
        self.planned = [form.n, form.m]  # The columns and rows that stayed when an analysis was last tried.
        self.steps: list[tuple[float, float]] = []  # The progress and the predicted cost of each thin one.

    def starts_thin(self) -> bool:
        if self.is_wide:
            self.planned[0] = 0
            self._analyse(np.r_[np.diff(self.core.form.A.start) > 1, np.zeros(self.core.form.m, bool)])
        return self.is_wide

    def revise(self, rho: float) -> None:
        """Choose the analysis for this iteration, and the accuracy of its solves."""
        core, w, newton, n = self.core, self.core.point, self.core.newton, self.core.form.n
        spent, newton.spent = newton.spent, 0
        if core.system.is_thin:
            self._adapt(spent)
        if self.has_retreated:
            return
        if self.is_wide:  # μ over the mean z is a variable's typical distance from the bound that it nears.
            rows = max(newton.row_tolerance, ROOM * self.row_sum * w.mu / float(np.mean(w.z)))
        else:
            rows = newton.row_tolerance
        column_limit = rows / (core.point.dy_size or 1 + w.y_size)
        row_limit = newton.column_tolerance / (core.point.dx_size or 1 + w.x_size)
        if core.form.Q.nnz:  # A column that Q couples reaches other columns too.
            column_limit = min(column_limit, row_limit)
        write_weights(core.system, rho, self.weight)
        write_row_weights(core.system, core.whole.role, rho, self.row_spread, self.weight[n:])
        self._partition(self.threshold_scale * column_limit, self.threshold_scale * row_limit)
        if core.form.Q.nnz:
            shift_columns(core.system, rho)
        if core.system.is_thin:
            newton.row_tolerance = rows
            newton.budget += int(WORTHWHILE * core.whole.factor_seconds / core.analysis.solve_seconds)

    def retreat(self) -> bool:
        """Go back to the whole pattern for good."""
        self.has_retreated = True
        self.core.use(self.core.whole)
        np.asarray(self.core.system.column_shift)[:] = 0
        return True

    def _adapt(self, extra_solves: int) -> None:
        thin, whole, step = self.core.analysis, self.core.whole, self.core.point.step_length
        seconds = extra_solves * thin.solve_seconds
        allowance = THIN_ALLOWANCE * thin.factor_seconds + WORTHWHILE * whole.factor_seconds
        if step:
            self.steps.append((_progress(step), _iteration_seconds(thin) + seconds))
        progress, cost = np.sum(self.steps[-WINDOW:], axis=0) if len(self.steps) >= WINDOW else (1, 0)
        if progress * _iteration_seconds(whole) < cost * _progress(USUAL_STEP):
            self.retreat()
        elif seconds > allowance:
            self.threshold_scale /= SCALE_STEP
            self.most *= 2
        elif seconds < CHEAP * allowance:
            self.threshold_scale *= SCALE_STEP

    def _partition(self, column_limit: float, row_limit: float) -> None:
        """Analyse again if the pattern no longer suits the weights. While that is too costly, keep less."""
        core, m, n = self.core, self.core.form.m, self.core.form.n
        columns, rows = self.weight[:n], self.weight[n:]
        while True:
            heavy = columns[columns > column_limit]
            if heavy.size > self.most:
                column_limit = np.partition(heavy, -self.most - 1)[-self.most - 1]
            limit = np.repeat([column_limit, row_limit], [n, m])
            counts = [min(heavy.size, self.most), int(np.count_nonzero(rows > row_limit))]
            is_stale = core.system.is_thin and np.any(self.left_out & (self.weight > STALE * limit))
            can_gain = flop_seconds(core.analysis.flops) > core.analysis.solve_seconds / 3
            if not (is_stale or (can_gain and np.any(counts < SHRUNK * np.array(self.planned)))):
                return
            self.planned = counts
            self._analyse((self.weight <= limit) & (self.weight > 0))
            if core.system.is_thin or counts[0] <= m or not self.is_wide:
                return
            self.most = max(m, counts[0] // 4)

    def _analyse(self, left_out: NDArray[np.bool_]) -> None:
        core, whole, A, Q = self.core, self.core.whole, self.core.form.A, self.core.form.Q
        is_dropped, is_cut = np.split(left_out, [core.form.n])
        role = np.where(is_dropped, Role.DROPPED, whole.role).astype(np.intc)
        border = without_rows(A, is_cut.astype(np.intc)) if is_cut.any() else A
        plan, self.left_out = thinned_plan(whole, border, role, core.clock), left_out
        if plan.factor_seconds >= WORTHWHILE * whole.factor_seconds:
            core.use(whole)
            return
        core.use(Analysis(plan, A, Q, border, core.backend))
        if is_cut.any():
            core.system.cut_rows(is_cut * self.row_spread)


def _progress(step: float) -> float:
    """A step of this length leaves about 1 - step of the gap, and at best a tenth."""
    return -math.log(max(1 - step, 0.1))


def _iteration_seconds(analysis: Analysis) -> float:
    return analysis.factor_seconds + USUAL_SOLVES * analysis.solve_seconds
