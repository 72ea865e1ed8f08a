cimport cython
from cpython.ref cimport PyObject

from ..linalg.newton._blocks cimport Blocks
from ..linalg.sparse._vectors cimport Index
from ._barrier cimport Aim, Band, Blends, Pairs, Reach
from ._cones cimport MOST_KINDS, Cones
from ._orthant cimport Orthant


@cython.final
cdef class Product:
    cdef readonly Cones cones
    cdef readonly Blocks blocks
    cdef readonly double most_fraction, corrector_flops
    cdef readonly bint has_neighbourhood
    cdef Orthant orthant
    cdef Index first_pair, first_column
    cdef list barriers
    cdef PyObject *by_label[MOST_KINDS]

    cdef void scale(self, const double *s, const double *z, double *diagonal) noexcept nogil
    cdef void aim(self, Pairs at, Aim aim) noexcept nogil
    cdef void aim_within(self, Pairs at, Band band, double *aim) noexcept nogil
    cdef void reduce(self, Pairs at, double share, const double *residual, double *rhs) noexcept nogil
    cdef void reduce_cones(self, double *aim, double *rhs) noexcept nogil
    cdef void recover(self, Pairs at, double share, const double *residual, double *dx) noexcept nogil
    cdef void recover_cones(self, double *dx) noexcept nogil
    cdef void limit(self, Pairs at, Reach *reach) noexcept nogil
    cdef void limit_blends(self, const double *v, const double *present, const double *trial, bint is_dual,
                           Blends *blends) noexcept nogil
    cdef bint is_near_path(self, Pairs at, double primal_step, double dual_step, double mu) noexcept nogil
    cdef void recentre(self, double *s, double *z, double s_scale, double z_scale) noexcept nogil
