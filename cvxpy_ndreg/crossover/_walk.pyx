"""The moves from an interior optimum to a basic solution: pushes in the primal, and repairs in the dual.

A variable whose multiplier d is not zero is *held* at the bound that d presses on, whether it is basic or
not. The others make up the optimal face. What `d` leaves out of the true reduced costs is the `excess`.
It is zero on a face that was judged rightly, and otherwise it is the cost that the pushes lower.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ..forms._problem cimport Point
from ..linalg.sparse._matrix cimport entries, tail
from ..linalg.sparse._runs cimport column_dot
from ..linalg.sparse._vectors cimport Index, clear, clipped, cloned, inner, ints, larger, reals, smaller
from ._basis cimport Basis
from ._elimination cimport Meter
from ._slack_form cimport SlackForm

import numpy as np

# The first basis takes no smaller pivot. A column that it leaves out can still enter by a push.
cdef double SAFE_PIVOT = 1e-3
# An entry of the tableau this small beside the largest of its row or column may be rounding error.
cdef double NOISE = 1e-9
# A pivot is not used if its values by row and by column differ by this share.
cdef double DISAGREEMENT = 1e-3
# A row that is to define the vertex must meet its side to this share of its terms, plus at most this
# much in the user's units.
cdef double ACTIVE = 1e-9
# The share by which a computed value may miss its bound through rounding alone.
cdef double ROUNDING = 1e-14


@cython.final
cdef class Walk:
    """A point v with multipliers d, and a basis. Errors under `tolerance` are left alone."""

    cdef SlackForm form
    cdef readonly Basis basis
    cdef double[::1] v, d, excess, lower, upper, y
    cdef double[::1] row, weight  # A row of the tableau, and Harris's Devex estimates of the rows' norms.
    cdef double tolerance
    cdef readonly Index pushes, repairs

    def __init__(self, SlackForm form, Point optimum, double tolerance, clock):
        """Hold each variable that is nearer to a bound than its multiplier is to zero."""
        cdef Index j, m = form.M.rows, n = form.M.columns
        cdef double bound
        self.form, self.lower, self.upper = form, form.lower, form.upper
        self.v, self.d, self.excess, self.y = reals(n), reals(n), reals(n), reals(m)
        with nogil:
            form.apply(optimum, self.v, self.excess)
            for j in range(n):
                bound = self.lower[j] if self.excess[j] > 0 else self.upper[j]
                if fabs(self.v[j] - bound) < fabs(self.excess[j]):
                    self.v[j], self.d[j], self.excess[j] = bound, self.excess[j], 0
        self.basis, self.tolerance = Basis(form.M, Meter(clock)), tolerance
        self.basis.factor(self.unsettled()[:2 * m], SAFE_PIVOT)  # More would be eliminated in vain.

    cpdef int[::1] unsettled(self):
        """The nonbasic variables that are off their bounds or have an excess, the deepest inside first."""
        cdef Index j, count = 0
        cdef int[::1] found = ints(self.v.shape[0])
        cdef double[::1] key = reals(self.v.shape[0])
        for j in range(self.v.shape[0]):
            if self.basis.place[j] < 0 and (self.depth(j) != 0 or fabs(self.excess[j]) > self.tolerance):
                found[count], key[count] = j, -self.depth(j)
                count += 1
        return np.asarray(found)[np.argsort(key[:count], kind="stable")] if count else found[:0]

    def push(self):
        """Move each unsettled variable to a bound or into the basis. False if one lies on a line."""
        cdef int[::1] queue = self.unsettled()
        cdef Index k = 0
        with nogil:
            while k < queue.shape[0] and (self.basis.place[queue[k]] >= 0 or self.push_one(queue[k])):
                k += 1
        return k == queue.shape[0]

    cdef int push_one(self, Index q) except -1 nogil:
        """Go the way that lowers the cost, or else towards the nearer bound.

        A way without an end is never taken. Nor is a needlessly long one, as to a big-M, which loses digits.
        """
        cdef Index e, leaving, other
        cdef double step, back, sign, slope = self.excess[q], most = 1
        self.pushes += 1
        self.v[q] = clipped(self.v[q], self.lower[q], self.upper[q])
        self.basis.add(q, 1)
        self.basis.solve()
        for e in range(self.basis.count):
            slope -= self.basis.alpha[e] * self.excess[self.basis.moved[e]]
            most = larger(most, fabs(self.basis.alpha[e]))
        sign = 1 if self.is_nearer_upper(q) else -1
        if sign * slope > self.tolerance:
            sign = -sign
        leaving = self.blocking(q, sign, NOISE * most, &step)
        if step == INFINITY or step > fabs(self.v[q]) and fabs(slope) <= self.tolerance:
            other = self.blocking(q, -sign, NOISE * most, &back)
            if back < step:
                sign, step, leaving = -sign, back, other
        if step == INFINITY:
            return False
        self.move(q, sign * step)
        if leaving < 0:
            self.v[q] = self.upper[q] if sign > 0 else self.lower[q]
        else:
            e = self.basis.moved[leaving]
            self.v[e] = self.stop(e, -sign * self.basis.alpha[leaving])
            self.basis.replace(leaving, q)
        return True

    cdef Index blocking(self, Index q, double sign, double noise, double *step) noexcept nogil:
        """Harris's ratio test: the largest pivot that blocks q within the tolerance, or -1 for its bound."""
        cdef Index e, j, best = -1
        cdef double rate, room, longest = self.upper[q] - self.v[q] if sign > 0 else self.v[q] - self.lower[q]
        step[0] = longest
        for e in range(self.basis.count):
            j, rate = self.basis.moved[e], -sign * self.basis.alpha[e]
            if fabs(rate) > noise:
                room = self.stop(j, rate) - self.v[j]
                room = larger((room if rate > 0 else -room) + self.tolerance, 0)
                if room < longest * fabs(rate):
                    longest = room / fabs(rate)
        if longest == step[0]:
            return -1
        for e in range(self.basis.count):
            j, rate = self.basis.moved[e], -sign * self.basis.alpha[e]
            if fabs(rate) > noise:
                room = (self.stop(j, rate) - self.v[j]) / rate
                if room <= longest:
                    best, noise, step[0] = e, fabs(rate), larger(room, 0)
        return best

    def repair(self, Index limit):
        """Compute the basic variables from fresh factors, and take dual steps while some are out of place.

        Holding a variable moved it a little, and the optimum met its rows only to a tolerance. The steps
        of all calls together stop at `limit`.
        """
        cdef Index j, before = -1
        self.row, self.weight = reals(self.v.shape[0]), reals(self.v.shape[0])
        with nogil:
            self.weight[:] = 1
            while self.repairs > before:
                before = self.repairs
                self.basis.refresh()
                self.solve_for_basics()
                while self.repairs < limit:
                    j = self.most_misplaced()
                    if j < 0:
                        break
                    self.dual_step(j)
                    self.repairs += 1

    cdef int solve_for_basics(self) except -1 nogil:
        """Starting from zero keeps whole numbers whole. The second solve refines the first."""
        cdef Index j, e, _
        for e in range(self.y.shape[0]):
            self.v[self.basis.variable[e]] = 0
        for _ in range(2):
            for j in range(self.v.shape[0]):
                if self.v[j] != 0:
                    self.basis.add(j, self.v[j])
            self.basis.solve()
            for e in range(self.basis.count):
                self.v[self.basis.moved[e]] -= self.basis.alpha[e]
        return 0

    cdef Index most_misplaced(self) noexcept nogil:
        cdef Index k, j, worst = -1
        cdef double miss, most = 0
        for k in range(self.y.shape[0]):
            j = self.basis.variable[k]
            miss = larger(self.stop(j, -1) - self.v[j], self.v[j] - self.stop(j, 1))
            if miss > self.margin(j) and miss * miss > most * self.weight[j]:
                worst, most = j, miss * miss / self.weight[j]
        return worst

    cdef int dual_step(self, Index out) except -1 nogil:
        """Change d along the tableau's row of `out`, until a variable is freed that can put it in place.

        That may be `out` itself, if it was held wrongly. If there is none, `out` is left as it is.
        """
        cdef double sign = 1 if self.v[out] < self.stop(out, -1) else -1, target = self.stop(out, -sign)
        cdef double step, pivot = 0
        cdef Index j, e, leaving = -1, q = self.entering(out, sign)
        if q < 0:
            self.weight[out] = INFINITY
            return 0
        if q != out:
            self.basis.add(q, 1)
            self.basis.solve()
            for e in range(self.basis.count):
                if self.basis.moved[e] == out:
                    leaving, pivot = e, self.basis.alpha[e]
            if not fabs(sign * pivot - self.row[q]) < DISAGREEMENT * fabs(pivot):
                if self.basis.updates == 0:
                    self.weight[out] = INFINITY
                self.basis.refresh()
                return self.solve_for_basics()
        step = -self.d[q] / self.row[q]
        if q != out:
            self.move(q, (self.v[out] - target) / pivot)
            self.v[out] = target
            self.reweigh(q, self.weight[out] / (pivot * pivot))
        for j in range(self.v.shape[0]):
            if self.row[j] != 0:
                self.d[j] = 0 if j == q else self.admissible(j, self.d[j] + step * self.row[j])
        return 0 if q == out else self.basis.replace(leaving, q)

    cdef void reweigh(self, Index q, double weight) noexcept nogil:
        cdef Index e, j
        for e in range(self.basis.count):
            j = self.basis.moved[e]
            self.weight[j] = larger(self.weight[j], weight * self.basis.alpha[e] * self.basis.alpha[e])
        self.weight[q] = larger(weight, 1)

    cdef Index entering(self, Index out, double sign) except -2 nogil:
        """Set `row` to the rates at which d changes, and choose by Harris's ratio test."""
        cdef Index j, best = -1
        cdef double rate, noise = 1, longest = INFINITY
        self.basis.work[self.basis.place[out]] = sign
        self.basis.solve_transposed(self.y)
        self.basis.meter.add(entries(self.form.M))
        for j in range(self.v.shape[0]):
            self.row[j] = column_dot(self.form.M, j, &self.y[0]) if self.basis.place[j] < 0 else 0
            noise = larger(noise, fabs(self.row[j]))
        self.row[out], noise = sign, NOISE * noise
        for j in range(self.v.shape[0]):
            rate = fabs(self.row[j])
            if rate > noise and self.can_enter(j):
                longest = smaller(longest, (fabs(self.d[j]) + self.tolerance) / rate)
        for j in range(self.v.shape[0]):
            rate = fabs(self.row[j])
            if rate > noise and self.can_enter(j) and fabs(self.d[j]) <= longest * rate:
                best, noise = j, rate
        return best

    cdef inline bint can_enter(self, Index j) noexcept nogil:
        if self.basis.place[j] >= 0:
            return self.d[j] * self.row[j] < 0 and self.lower[j] < self.upper[j]
        return self.v[j] < self.upper[j] if self.row[j] < 0 else self.v[j] > self.lower[j]

    def price(self):
        """Find the multipliers that leave no excess on the basic variables."""
        cdef Index j, k, _
        cdef double reduced
        cdef double[::1] change = reals(self.y.shape[0])
        with nogil:
            clear(self.y)
            for _ in range(2):
                for k in range(self.y.shape[0]):
                    j = self.basis.variable[k]
                    reduced = self.form.cost[j] - self.d[j]
                    self.basis.work[k] = reduced - column_dot(self.form.M, j, &self.y[0])
                self.basis.solve_transposed(change)
                for k in range(self.y.shape[0]):
                    self.y[k] += change[k]
            for j in range(self.v.shape[0]):
                self.excess[j] = 0
                if self.basis.place[j] < 0:
                    reduced = self.form.cost[j] - column_dot(self.form.M, j, tail(self.y, 0))
                    self.d[j] = self.admissible(j, reduced)
                    self.excess[j] = reduced - self.d[j]

    def cost(self):
        return inner(self.form.cost, self.v)

    def vertex(self):
        """The point in the user's terms, with the basic variables that are all but on a bound put there.

        None unless it is certified as a vertex: the variables off their bounds all have a pivot in fresh
        factors, and each inequality whose slack is nonbasic is active.
        """
        cdef Index i, j, p, m = self.y.shape[0], n = self.v.shape[0]
        cdef double[::1] v = cloned(self.v), miss = reals(m), size = reals(m)
        cdef double allowed
        for j in range(n):
            if self.basis.place[j] < 0:
                if self.depth(j) != 0:
                    return None
            elif self.depth(j) <= self.margin(j):
                v[j] = self.upper[j] if self.is_nearer_upper(j) else self.lower[j]
            if v[j] != 0:
                for p in range(self.form.M.start[j], self.form.M.start[j + 1]):
                    miss[self.form.M.index[p]] += self.form.M.value[p] * v[j]
                    size[self.form.M.index[p]] += fabs(self.form.M.value[p] * v[j])
        for i in range(m):
            j = n - m + i
            allowed = ACTIVE * size[i] + smaller(self.tolerance, ACTIVE / self.form.unit[j])
            if self.basis.place[j] < 0 and self.lower[j] < self.upper[j] and not fabs(miss[i]) <= allowed:
                return None
        return None if self.basis.updates else self.form.undo(v, self.d)

    cdef inline void move(self, Index q, double step) noexcept nogil:
        cdef Index e
        self.v[q] += step
        for e in range(self.basis.count):
            self.v[self.basis.moved[e]] -= step * self.basis.alpha[e]

    cdef inline double depth(self, Index j) noexcept nogil:
        return smaller(self.v[j] - self.lower[j], self.upper[j] - self.v[j])

    cdef inline bint is_nearer_upper(self, Index j) noexcept nogil:
        return self.upper[j] - self.v[j] < self.v[j] - self.lower[j]

    cdef inline double margin(self, Index j) noexcept nogil:
        return self.tolerance + ROUNDING * fabs(self.v[j])

    cdef inline double stop(self, Index j, double rate) noexcept nogil:
        """Where a variable that moves at this rate must stop."""
        if self.d[j] != 0:
            return self.lower[j] if self.d[j] > 0 else self.upper[j]
        return self.upper[j] if rate > 0 else self.lower[j]

    cdef inline double admissible(self, Index j, double multiplier) noexcept nogil:
        """0 for a multiplier that presses on a bound where the variable is not."""
        return multiplier if self.v[j] == (self.lower[j] if multiplier > 0 else self.upper[j]) else 0
