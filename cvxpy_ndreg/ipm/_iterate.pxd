cimport cython

from ..forms._standard cimport StandardForm
from ..linalg.sparse._vectors cimport Index

ctypedef (double, double) Pair


@cython.final
cdef class Iterate:
    cdef public StandardForm form
    cdef readonly double[::1] xy, s, z, residual, bound_residual
    cdef public double kappa
    cdef readonly double mu, complementarity, objective, dual_objective, slope, support
    cdef readonly double primal_residual, dual_residual, x_size, y_size, imbalance
    cdef readonly double primal_leverage, dual_leverage

    cpdef void measure(self) noexcept
    cdef double allowed_residual(self, double partner_size) noexcept
    cdef void measure_all(self, StandardForm form) noexcept nogil


cdef struct Limit:
    # What stops a step: the inverse of its longest length, the product of the pair that then reaches the
    # boundary, and the rate at which the other half of the step changes that product.
    double rate, product, drift


@cython.final
cdef class Direction:
    cdef readonly double[::1] dxy, ds, dz
    cdef readonly double primal_share, dual_share, dtau, dkappa
    cdef Limit primal, dual
    cdef double z_ds, s_dz, ds_dz

    cpdef Pair longest_steps(self) noexcept


cdef inline void meet(Limit *limit, double value, double change, double partner,
                      double partner_change) noexcept nogil:
    """Take account of a value that must stay positive."""
    if -change > limit.rate * value:
        limit.rate, limit.product, limit.drift = -change / value, value * partner, value * partner_change
