cimport cython

from ..cones._barrier cimport Pairs, Reach
from ..forms._standard cimport StandardForm
from ..linalg.sparse._matrix cimport tail

ctypedef (double, double) Pair


@cython.final
cdef class Iterate:
    cdef public StandardForm form
    cdef readonly double[::1] xy, s, z, residual, bound_residual
    cdef public double kappa
    cdef readonly double mu, complementarity, objective, dual_objective, slope, support
    cdef readonly double primal_residual, dual_residual, x_size, y_size, imbalance
    cdef readonly double primal_leverage, dual_leverage
    cdef readonly double dx_size, dy_size, step_length
    cdef double[::1] dense_Qx

    cpdef int measure(self) except -1
    cpdef void advance(self, Direction d, double primal_step, double dual_step) noexcept
    cdef double allowed_residual(self, double partner_size) noexcept
    cdef int measure_all(self, StandardForm form) except -1 nogil
    cdef int multiply_dense(self) except -1


@cython.final
cdef class Direction:
    cdef readonly double[::1] dxy, ds, dz
    cdef readonly double primal_share, dual_share, dtau, dkappa
    cdef Reach reach

    cpdef Pair longest_steps(self) noexcept


cdef inline Pairs pairs(Iterate w, Direction d) noexcept nogil:
    return Pairs(tail(w.s, 0), tail(w.z, 0), tail(d.ds, 0), tail(d.dz, 0))
