"""What to do when rounding spoils a factor or a step: change to double-double, or ask for larger shifts."""

cimport cython

from ..ipm._core cimport Core
from ._accuracy cimport ROUNDING

# With ρδ above the unit roundoff, a quasi-definite matrix factors stably in any order. More gains nothing.
MOST_SHIFT = 1e-8
# A step with more than this many times its tolerance is found again.
cdef double USABLE_ERROR = 3
# Double-double cannot use the BLAS, so it is dear for a factor with more flops than this for each entry.
# Such a factor's steps may be this many times less accurate.
cdef double CHEAP_DIGITS = 100, LENIENCE = 10


@cython.final
cdef class Stability:
    """`noise` is the relative error taken for the residuals. It puts a floor under the shifts."""

    def __init__(self, Core core, double least_noise, bint may_spare_digits):
        self.core, self.least_noise = core, max(least_noise, ROUNDING)
        self.spares_digits = may_spare_digits and core.whole.flops > CHEAP_DIGITS * core.whole.nnz

    @property
    def has_raised_noise(self):
        return self.noise > self.least_noise

    cdef void prepare(self) noexcept:
        """Before a factorization, settle the noise and the error at which a step has failed."""
        cdef bint is_lenient = self.spares_digits and not self.core.system.is_thin
        self.noise = max(self.noise, self.least_noise)
        self.core.newton.most_error = USABLE_ERROR * (LENIENCE if is_lenient else 1)

    cdef bint backs_off(self) except -1:
        """Whether the last step has failed, and the next factor will be better."""
        if self.core.newton.has_failed():
            return self.stabilize()
        if self.core.newton.error > USABLE_ERROR:
            self.raise_noise()
        return False

    cpdef bint stabilize(self) except -1:
        """Factor with more digits, or with larger shifts. Digits come first unless they are dear."""
        if self.spares_digits and self.raise_noise():
            return True
        self.spares_digits = False
        if self.core.extend_precision():
            self.noise = 0
            return True
        return self.raise_noise()

    cdef bint raise_noise(self) noexcept:
        """Take the residuals to be so noisy that the smaller shift grows tenfold. False if it cannot."""
        cdef Core core = self.core
        cdef double ratio = (1 + core.point.y_size) / (1 + core.point.x_size)
        self.noise = 10 * max(self.noise, min(core.system.rho / ratio, core.system.delta * ratio))
        return self.noise < 10 * MOST_SHIFT
