"""Solve the true Newton system by flexible GMRES, with the sparsified factor as the preconditioner.

One step of it is classical iterative refinement with the best step length. Further steps remove the
few directions in which repaired pivots or dropped columns left the factor wrong. Its vectors are
brief, so on a wide problem a step costs little more than one pass over A.
"""

cimport cython
from libc.math cimport INFINITY, fabs, hypot, sqrt

from ._system cimport NewtonSystem
from ._reduction cimport add_correction, compress, multiply, precondition, recover, reduce
from ..sparse._vectors cimport Index, assign, clear, inner, largest, reals, seldom_reals

cdef enum:
    RESTART = 16
    # Unknowns above which a single step is long enough to be worth a look at the clock.
    LARGE = 20000


@cython.final
cdef class Refinement:
    """Errors are residuals in multiples of the tolerances, so 1 is good enough.

    After a solve, `first_error` is that of the sparsified system's answer, `error` that of the answer
    given, and `steps` the extra solves that were spent, at most `budget`. `spent` adds those up.
    While it `takes_as_is` the sparsified system's answers, nothing is measured or refined.
    """

    def __init__(self, NewtonSystem system, clock):
        self.system, self.clock = system, clock
        self.answer = self.residual = self.image = self.basis = reals(0)
        self.row_tolerance = self.column_tolerance = self.most_error = 1

    def __call__(self, double[::1] v, bint refine):
        self.solve(v, refine)

    cpdef bint has_failed(self) noexcept:
        """Whether the last answer is too wrong to be of use: its error exceeds `most_error`."""
        return not self.error <= self.most_error

    cdef Index take_solves(self) noexcept:
        """The solves with the factor since this was last asked."""
        count, self.solves = self.solves, 0
        return count

    cdef Index take_passes(self) noexcept:
        """Likewise the passes over A."""
        count, self.passes = self.passes, 0
        return count

    cdef int solve(self, double[::1] v, bint refine) except -1 nogil:
        """Replace the right-hand side v by the solution: of the sparsified system, unless `refine`.

        If the system has blocks, v is for the matrix that they were given.
        """
        if not self.system.has_blocks:
            return self.solve_entered(v, refine)
        with gil:
            return self.solve_with_blocks(v, refine)

    cdef int solve_with_blocks(self, double[::1] v, bint refine) except -1:
        cdef double[::1] entered = self.system.blocks.enter(v)
        with nogil:
            self.solve_entered(entered, refine)
        return self.system.blocks.leave(v)

    cdef int solve_entered(self, double[::1] v, bint refine) except -1 nogil:
        cdef Index size = self.system.explicit.shape[0] + self.system.m
        if size != self.size:
            with gil:
                self.answer, self.residual, self.image = reals(size), reals(size), reals(size)
            self.size = size
        self.steps, self.first_error, self.error = 0, 0, 0
        self.solves, self.passes = self.solves + 1, self.passes + 2
        refine &= not self.takes_as_is
        if refine:
            compress(self.system, v, self.residual)
        reduce(self.system, v, self.answer)
        precondition(self.system, self.answer)
        recover(self.system, self.answer, v, self.image, refine)
        if refine:
            keep_products(self.system)
            self.weigh(self.residual)
            self.first_error = self.error = self.subtract_image()
            if self.error > 1 and self.system.has_terms:
                absorb_noise(self, v)
            if self.error > 1 and (self.system.is_guarded or not self.system.has_terms):
                self.improve(v)
        return 0

    cdef int improve(self, double[::1] v) except -1 nogil:
        """Refine v, keeping only improvements."""
        cdef double before, after
        if self.basis.shape[0] < (RESTART + 1) * self.size:
            with gil:
                self.basis = seldom_reals((RESTART + 1) * self.size)
                self.directions = seldom_reals(RESTART * self.size)
        while self.error > 1 and self.steps < self.budget:
            self.correct()
            self.passes += 2
            multiply(self.system, self.answer, self.image)
            before, after = self.error, self.subtract_image()
            if after < before:
                self.error = after
                add_correction(self.system, self.answer, v)
                keep_products(self.system)
            if not after <= 0.5 * before:
                break
        return 0

    cdef double subtract_image(self) noexcept nogil:
        """Take `image` off the weighted residual, and return the error that is left."""
        cdef Index k
        self.weigh(self.image)
        for k in range(self.size):
            self.residual[k] -= self.image[k]
        return largest(self.residual)

    cdef void weigh(self, double[::1] v) noexcept nogil:
        cdef Index k, count = self.system.explicit.shape[0]
        cdef double column_weight = 1 / self.column_tolerance, row_weight = 1 / self.row_tolerance
        for k in range(count):
            v[k] *= column_weight
        for k in range(count, self.size):
            v[k] *= row_weight

    cdef int expand(self, Index k) except -1 nogil:
        """Precondition basis vector k into direction k, and put its image in basis vector k + 1."""
        cdef Index i, count = self.system.explicit.shape[0], size = self.size
        for i in range(k * size, k * size + count):
            self.directions[i] = self.basis[i] * self.column_tolerance
        for i in range(k * size + count, (k + 1) * size):
            self.directions[i] = self.basis[i] * self.row_tolerance
        precondition(self.system, self.directions[k * size:])
        multiply(self.system, self.directions[k * size:], self.basis[(k + 1) * size:])
        self.weigh(self.basis[(k + 1) * size:])
        self.steps += 1
        self.spent, self.solves, self.passes = self.spent + 1, self.solves + 1, self.passes + 1
        if self.system.n + self.system.m > LARGE:
            with gil:
                self.clock.check()
        return 0

    cdef int correct(self) except -1 nogil:
        """One cycle of GMRES, which leaves the correction in `answer`. R is the rotated Hessenberg."""
        cdef double[RESTART][RESTART + 1] R
        cdef double[RESTART + 1] g, cosine, sine
        cdef Index i, j, k = 0, size = self.size
        cdef double h, norm = sqrt(inner(self.residual, self.residual)), goal = 0.7 * norm / self.error
        assign(self.basis, self.residual)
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
        clear(self.answer)
        for i in range(k - 1, -1, -1):
            h = g[i] / R[i][i]
            for j in range(i):
                g[j] -= R[i][j] * h
            for j in range(size):
                self.answer[j] += h * self.directions[i * size + j]
        return 0


cdef int absorb_noise(Refinement newton, double[::1] v) except -1 nogil:
    """Classical refinement, for terms with a factor that is more accurate than their products.

    A long correction leaves the rounding error of its product, which may exceed what it removed. But
    that error is kept too, and a short correction removes it. So progress is judged over two steps.
    """
    cdef Index k, count = newton.system.explicit.shape[0]
    cdef double tolerance, last = INFINITY, before_last = INFINITY
    while 1 < newton.error < 0.5 * before_last and newton.steps < newton.budget:
        for k in range(newton.size):
            tolerance = newton.column_tolerance if k < count else newton.row_tolerance
            newton.answer[k] = newton.residual[k] * tolerance
        precondition(newton.system, newton.answer)
        multiply(newton.system, newton.answer, newton.image)
        add_correction(newton.system, newton.answer, v)
        keep_products(newton.system)
        before_last, last, newton.error = last, newton.error, newton.subtract_image()
        newton.steps, newton.solves, newton.passes = newton.steps + 1, newton.solves + 1, newton.passes + 2
    return 0


cdef int keep_products(NewtonSystem system) except -1 nogil:
    if system.has_terms:
        with gil:
            for term in system.terms:
                term.keep()
    return 0
