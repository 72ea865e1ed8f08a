"""The signs that more iterations would be in vain."""

cimport cython
from libc.math cimport INFINITY, sqrt

from ..linalg.sparse._vectors cimport Index
from ._errors cimport Errors
from ._iterate cimport Iterate

cdef double PROGRESS = 0.8
# Short steps show an iterate that is too small only if its residuals make up this share of the gap.
cdef double INFEASIBLE_SHARE = 0.3
# An error this far below the tolerance and the largest error can fall without that being progress.
cdef double NEGLIGIBLE = 1e-4
# An iterate of this size has lost the data in its rounding. With a Q it has at the root of this size.
cdef double DIVERGED = 1e30


@cython.final
cdef class Stalls:
    def __init__(self, double tol):
        self.tol, self.size = tol, 1
        self.lowest[0] = self.lowest[1] = self.lowest[2] = INFINITY

    cdef void note_step(self, double length) noexcept:
        self.lengths[self.steps % PATIENCE] = length
        self.steps += 1

    cdef bint steps_are_short(self, Iterate w) noexcept:
        cdef Index k
        cdef double way = 0
        for k in range(PATIENCE):
            way += self.lengths[k]
        return (not w.kappa and self.steps >= PATIENCE and way < 1
                and w.primal_leverage + w.dual_leverage > INFEASIBLE_SHARE * w.complementarity)

    cdef bint progress_has_ended(self, Iterate w, Errors errors) noexcept:
        """Ask once for each iterate.

        Errors are taken over the largest size so far, since diverging is progress towards a proof.
        """
        cdef Index k
        cdef double size = max(self.size, w.x_size, w.y_size)
        size = size if size > 2 * self.size else self.size  # Creeping outwards is not diverging.
        cdef double[3] values = [w.primal_residual / size, w.dual_residual / size, w.mu / size / size]
        cdef double[3] relative = [errors.primal, errors.dual, errors.complementarity]
        cdef double least = max(NEGLIGIBLE * min(errors.merit, self.tol), 1e-17)
        self.idle, self.size = self.idle + 1, size
        for k in range(3):
            if values[k] < PROGRESS * self.lowest[k] and relative[k] > least:
                self.lowest[k], self.idle = values[k], 0
        return (self.idle >= PATIENCE or size > DIVERGED
                or (w.kappa > 0 and not w.form.is_linear and w.x_size > sqrt(DIVERGED)))
