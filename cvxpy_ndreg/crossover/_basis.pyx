"""A basis B of M = [A, -I]: its LU factors, solves with it, and the exchange of a column."""

cimport cython
from libc.math cimport fabs

from ..linalg.sparse._matrix cimport Matrix
from ..linalg.sparse._vectors cimport Index, ints, offsets, reals
from ._elimination cimport Elimination, Lists, Meter, append, swap

# The columns of M have entries near 1. One that the others match this closely depends on them.
cdef double DEPENDENT = 1e-10
# An entry of a solution that is left out, to keep it sparse.
cdef double NEGLIGIBLE = 1e-30


@cython.final
cdef class Basis:
    """Place k holds the column variable[k], and `place` is the inverse, with -1 for the other columns.

    Row i has its pivot at place position[i]. In `factors`, column k of U runs from start[k] up to
    middle[k], and that of L from there to end[k]. Each exchange since then has left an eta vector, whose
    first entry is its pivot. `credit` is the work that they may still cost before the factors are renewed.

    `work` is zero between solves. A solve visits only its `touched` blocks, of 2^shift places.
    """

    def __init__(self, Matrix M, Meter meter):
        cdef Index m = M.rows
        self.M, self.meter, self.variable, self.place = M, meter, ints(m), ints(M.columns, -1)
        self.start, self.middle, self.end, self.inverse = offsets(m), offsets(m), offsets(m), reals(m)
        self.work, self.alpha, self.moved = reals(m), reals(m), ints(m)
        self.replaced = ints(100 + m // 16)
        self.etas = Lists(self.replaced.shape[0], m)
        self.shift = 2
        while 64 << 2 * self.shift < m:  # Balances the scan of all blocks with that of a few dozen.
            self.shift += 1
        self.touched = ints((m >> self.shift) + 1)

    cpdef factor(self, int[::1] candidates, double least):
        """Take the candidates that have a pivot above `least`, and the slacks of the rows left over."""
        cdef Index i, k, c, p, m = self.M.rows, before = self.meter.work
        cdef Elimination done = Elimination(self.M, candidates, least, self.meter)
        cdef int[::1] variable = ints(m)
        cdef Lists factors = done.columns
        self.factors, self.position, k = factors, done.position, done.rank
        with nogil:
            for i in range(m):
                self.place[self.variable[i]] = -1
                if self.position[i] < 0:
                    self.position[i], variable[k], self.inverse[k] = k, self.M.columns - m + i, -1
                    self.start[k] = self.middle[k] = self.end[k] = 0
                    k += 1
            for k in range(done.rank):
                c = done.chosen[k]
                variable[k], self.start[k], self.end[k] = candidates[c], factors.start[c], factors.end[c] - 1
                self.middle[k] = self.start[k]
                for p in range(self.end[k], self.start[k] - 1, -1):
                    factors.index[p] = self.position[factors.index[p]]
                    if factors.index[p] == k:
                        self.inverse[k] = 1 / factors.value[p]
                        swap(factors, p, self.end[k])
                for p in range(self.start[k], self.end[k]):
                    if factors.index[p] < k:
                        swap(factors, p, self.middle[k])
                        self.middle[k] += 1
            for k in range(m):
                self.place[variable[k]] = k
        self.variable, self.updates, self.credit = variable, 0, self.meter.work - before
        self.etas.used = 0
        self.factorizations += 1

    cdef int refresh(self) except -1 nogil:
        """Factor again if there were exchanges. A column that proves dependent gives way to a slack."""
        if self.updates:
            with gil:
                self.factor(self.variable, DEPENDENT)
        return 0

    cdef void add(self, Index j, double factor) noexcept nogil:
        """Add a multiple of M's column j to the right-hand side of the next solve."""
        cdef Index p, k
        for p in range(self.M.start[j], self.M.start[j + 1]):
            k = self.position[self.M.index[p]]
            self.work[k] += factor * self.M.value[p]
            self.touched[k >> self.shift] = True

    cdef int solve(self) except -1 nogil:
        """Solve with B. The solution is alpha[e] for the variable moved[e], with e < count."""
        cdef Index block, k, e, first, m = self.M.rows, size = 1 << self.shift, work = self.touched.shape[0]
        for block in range(self.touched.shape[0]):
            if self.touched[block]:
                for k in range(block * size, min(block * size + size, m)):
                    if self.work[k] != 0:
                        work += subtract(
                            self, self.factors, self.middle[k], self.end[k], self.work[k] * self.inverse[k]
                        )
        for block in range(self.touched.shape[0] - 1, -1, -1):
            if self.touched[block]:
                for k in range(min(block * size + size, m) - 1, block * size - 1, -1):
                    if self.work[k] != 0:
                        self.work[k] *= self.inverse[k]
                        work += subtract(self, self.factors, self.start[k], self.middle[k], self.work[k])
        self.credit -= self.updates
        for e in range(self.updates):
            k = self.replaced[e]
            if self.work[k] != 0:
                first = self.etas.start[e]
                self.work[k] /= self.etas.value[first]
                self.credit -= subtract(self, self.etas, first + 1, self.etas.end[e], self.work[k])
        self.count = 0
        for block in range(self.touched.shape[0]):
            if self.touched[block]:
                self.touched[block] = False
                for k in range(block * size, min(block * size + size, m)):
                    self.moved[self.count], self.alpha[self.count] = self.variable[k], self.work[k]
                    self.count += fabs(self.work[k]) > NEGLIGIBLE
                    self.work[k] = 0
        return self.meter.add(work + 10 * self.count)

    cdef int solve_transposed(self, double[::1] y) except -1 nogil:
        """Solve B'y = work, where `work` has an entry for each place."""
        cdef Index k, e, first, m = self.M.rows
        for e in range(self.updates - 1, -1, -1):
            k, first = self.replaced[e], self.etas.start[e]
            self.work[k] -= dot(self, self.etas, first + 1, self.etas.end[e])
            self.work[k] /= self.etas.value[first]
        self.credit -= self.etas.used
        for k in range(m):
            self.work[k] -= dot(self, self.factors, self.start[k], self.middle[k])
            self.work[k] *= self.inverse[k]
        for k in range(m - 1, -1, -1):
            self.work[k] -= dot(self, self.factors, self.middle[k], self.end[k]) * self.inverse[k]
        for k in range(m):
            y[k], self.work[self.position[k]] = self.work[self.position[k]], 0
        return self.meter.add(self.factors.used + m)

    cdef int replace(self, Index leaving, Index entering) except -1 nogil:
        """Exchange moved[leaving] for the column `entering`, for which the last solve was made.

        The factors are renewed when the eta vectors have cost as much as the factorization did.
        """
        cdef Index e, eta = self.updates, k = self.place[self.moved[leaving]]
        self.etas.start[eta] = self.etas.end[eta] = self.etas.limit[eta] = 0
        self.etas.reserve(eta, self.count)
        append(self.etas, eta, k, self.alpha[leaving])
        for e in range(self.count):
            if e != leaving:
                append(self.etas, eta, self.place[self.moved[e]], self.alpha[e])
        self.place[self.variable[k]] = -1
        self.variable[k], self.place[entering], self.replaced[eta] = entering, k, k
        self.updates += 1
        self.pivots += 1
        if self.credit < 0 or self.updates == self.replaced.shape[0]:
            self.refresh()
        return 0


cdef inline Index subtract(Basis B, Lists lists, Index first, Index end, double factor) noexcept nogil:
    cdef Index p, k
    cdef int shift = B.shift
    for p in range(first, end):
        k = lists.index[p]
        B.work[k] -= factor * lists.value[p]
        B.touched[k >> shift] = True
    return end - first


cdef inline double dot(Basis B, Lists lists, Index first, Index end) noexcept nogil:
    cdef Index p
    cdef double total = 0
    for p in range(first, end):
        total += lists.value[p] * B.work[lists.index[p]]
    return total
