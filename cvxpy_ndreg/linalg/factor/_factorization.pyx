"""The contract of a back end: set up once for a pattern, then factor and solve many times."""

from ..sparse._matrix cimport Matrix
from ..sparse._vectors cimport Index


cdef class Factorization:
    """K = L D L' for a quasi-definite K, without pivoting.

    K is the lower triangle, already ordered, with every diagonal entry stored. Its owner rewrites its
    values between calls to `factor`. Pivot k is known to have the sign of sign[k], which is 1 or -1.
    A back end in Python overrides `factor` and `solve`; a compiled one, `factor` and `substitute`.
    """

    def __init__(self, Matrix K, double[::1] sign):
        self.K, self.sign = K, sign

    cpdef Index factor(self) except -2:
        """Factor K's present values. Return the number of pivots repaired, or -1 for a breakdown."""
        raise NotImplementedError

    def solve(self, double[::1] v):
        """Overwrite v with the solution of K u = v."""
        self.substitute(v)

    cdef int substitute(self, double[::1] v) except -1 nogil:
        with gil:
            self.solve(v)
        return 0
