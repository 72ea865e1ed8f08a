cimport cython

from ..forms._standard cimport StandardForm
from ..linalg.sparse._vectors cimport Index


@cython.final
cdef class Iterate:
    cdef public StandardForm form
    cdef readonly double[::1] xy, s, z, residual, bound_residual
    cdef readonly double mu, complementarity, objective, dual_objective, slope, support
    cdef readonly double primal_residual, dual_residual, x_size, y_size, imbalance

    cdef void measure_all(self, StandardForm form) noexcept nogil
    cdef void measure_bounds(self, StandardForm form) noexcept nogil
    cdef void measure_columns(self, StandardForm form) noexcept nogil
