"""Solve the true Newton system by flexible GMRES, with the sparsified factor as the preconditioner.

One step of it is classical iterative refinement with the best step length. Further steps remove the
few directions in which repaired pivots or dropped columns left the factor wrong. Its vectors are
compressed to the explicit columns and the rows, so a wide problem pays little for them.
"""

cimport cython
from libc.math cimport fabs, hypot, sqrt

from ._newton cimport NewtonSystem
from ._vectors cimport Index, assign, clear, inner, largest, reals

cdef enum:
    RESTART = 16
    # Unknowns above which a single step is long enough to be worth a look at the clock.
    LARGE = 20000


@cython.final
cdef class Refinement:
    """Errors are residuals in multiples of the tolerances, so 1 is good enough.

    After a solve, `first_error` is that of the sparsified system's answer, `error` that of the answer
    given, and `steps` the extra solves that were spent, at most `budget`. `spent` adds those up.
    """

    def __init__(self, NewtonSystem system, clock):
        self.system, self.clock = system, clock
        self.residual, self.basis = reals(system.n + system.m), reals(0)
        self.row_tolerance = self.column_tolerance = 1

    def __call__(self, const double[::1] rhs, double[::1] out):
        self.solve(rhs, out, True)

    cdef int solve(self, const double[::1] rhs, double[::1] out, bint refine) except -1 nogil:
        self.system.approximate(rhs, out)
        self.steps, self.first_error, self.error = 0, 0, 0
        if refine and self.budget:
            self.improve(rhs, out)
        return 0

    cdef int improve(self, const double[::1] rhs, double[::1] out) except -1 nogil:
        """Refine `out`, keeping only improvements."""
        cdef Index j, total = out.shape[0]
        cdef double before
        self.size, self.steps = self.system.explicit.shape[0] + self.system.m, 0
        self.first_error = self.error = self.measure(rhs, out)
        if self.error > 1 and self.basis.shape[0] < (RESTART + 1) * self.size:
            with gil:
                self.spread, self.answer = reals(total), reals(total)
                self.basis, self.directions = reals((RESTART + 1) * self.size), reals(RESTART * self.size)
        while self.error > 1 and self.steps < self.budget:
            self.correct()
            self.system.complete(self.residual, self.answer)
            for j in range(total):
                self.answer[j] += out[j]
            before, self.error = self.error, self.measure(rhs, self.answer)
            if self.error < before:
                assign(out, self.answer)
            else:
                self.error = before
            if self.error > 0.5 * before:
                break
        return 0

    cdef double measure(self, const double[::1] rhs, double[::1] v) noexcept nogil:
        cdef Index i, k, count = self.system.explicit.shape[0]
        self.system.multiply(v, self.residual)
        for k in range(count):
            self.residual[k] = rhs[self.system.explicit[k]] - self.residual[k]
        for i in range(self.system.m):
            self.residual[count + i] = rhs[self.system.n + i] - self.residual[count + i]
        self.weigh(self.residual)
        return largest(self.residual[:self.size])

    cdef void weigh(self, double[::1] v) noexcept nogil:
        cdef Index k, count = self.system.explicit.shape[0]
        cdef double column_weight = 1 / self.column_tolerance, row_weight = 1 / self.row_tolerance
        for k in range(count):
            v[k] *= column_weight
        for k in range(count, self.size):
            v[k] *= row_weight

    cdef int expand(self, Index k) except -1 nogil:
        """Precondition basis vector k into direction k, and put its image in basis vector k + 1."""
        cdef Index i, count = self.system.explicit.shape[0], total = self.spread.shape[0], size = self.size
        for i in range(count):
            self.spread[self.system.explicit[i]] = self.basis[k * size + i] * self.column_tolerance
        for i in range(self.system.m):
            self.spread[self.system.n + i] = self.basis[k * size + count + i] * self.row_tolerance
        self.system.approximate(self.spread, self.answer)
        self.system.compress(self.answer, self.directions[k * size:])
        self.system.multiply(self.answer, self.basis[(k + 1) * size:])
        self.weigh(self.basis[(k + 1) * size:])
        self.steps += 1
        self.spent += 1
        if total > LARGE:
            with gil:
                self.clock.check()
        return 0

    cdef int correct(self) except -1 nogil:
        """One cycle of GMRES, which replaces the residual by its correction. R is the rotated Hessenberg."""
        cdef double[RESTART][RESTART + 1] R
        cdef double[RESTART + 1] g, cosine, sine
        cdef Index i, j, k = 0, size = self.size
        cdef double h, norm = sqrt(inner(self.residual[:size], self.residual)), goal = 0.7 * norm / self.error
        clear(self.spread)
        assign(self.basis, self.residual[:size])
        g[0] = norm
        while k < RESTART and self.steps < self.budget and fabs(g[k]) > goal and norm > 0:
            h = 1 / norm
            for j in range(k * size, (k + 1) * size):
                self.basis[j] *= h
            self.expand(k)
            for i in range(k + 1):
                h = R[k][i] = inner(self.basis[i * size:(i + 1) * size], self.basis[(k + 1) * size:])
                for j in range(size):
                    self.basis[(k + 1) * size + j] -= h * self.basis[i * size + j]
            norm = sqrt(inner(self.basis[(k + 1) * size:(k + 2) * size], self.basis[(k + 1) * size:]))
            for i in range(k):
                R[k][i], R[k][i + 1] = (cosine[i] * R[k][i] + sine[i] * R[k][i + 1],
                                        cosine[i] * R[k][i + 1] - sine[i] * R[k][i])
            h = hypot(R[k][k], norm)
            if not h > 0:
                break
            cosine[k], sine[k], R[k][k] = R[k][k] / h, norm / h, h
            g[k], g[k + 1] = cosine[k] * g[k], -sine[k] * g[k]
            k += 1
            if k >= 3 and fabs(sine[k - 1] * sine[k - 2] * sine[k - 3]) > 0.9:  # Stagnation.
                break
        clear(self.residual[:size])
        for i in range(k - 1, -1, -1):
            h = g[i] / R[i][i]
            for j in range(i):
                g[j] -= R[i][j] * h
            for j in range(size):
                self.residual[j] += h * self.directions[i * size + j]
        return 0
