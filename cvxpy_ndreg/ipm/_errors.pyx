"""How far the iterate is from optimal, by its own figures. They only approximate the verifier's."""

cimport cython
from libc.math cimport fabs, isfinite

from ._iterate cimport Iterate


@cython.final
cdef class Errors:
    """Each is relative, and `merit` is the largest. The gap is absolute under `cost_unit`."""

    def __init__(self, double cost_unit):
        self.cost_unit = cost_unit

    cdef int measure(self, Iterate w) except -1:
        w.measure()
        cdef double size = self.cost_unit + fabs(w.objective)
        self.primal, self.dual = w.primal_residual / (1 + w.x_size), w.dual_residual / (1 + w.y_size)
        self.primal_leverage, self.dual_leverage = w.primal_leverage / size, w.dual_leverage / size
        self.complementarity = w.complementarity / size
        self.gap = max(fabs(w.objective - w.dual_objective) / size, self.complementarity)
        self.merit = max(self.primal, self.dual, self.gap)
        self.are_finite = isfinite(self.primal + self.dual + self.gap + w.dual_objective)
        return 0
