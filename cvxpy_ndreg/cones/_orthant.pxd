cimport cython

from ..linalg.sparse._vectors cimport Index
from ._barrier cimport Aim, Band, Blends, Pairs, Reach


@cython.final
cdef class Orthant:
    cdef Index uppers, lowers, count

    cdef void scale(self, const double *s, const double *z, double *diagonal) noexcept nogil
    cdef void aim(self, Pairs at, Aim aim) noexcept nogil
    cdef void aim_within(self, Pairs at, Band band, double *aim) noexcept nogil
    cdef void reduce(self, Pairs at, double share, const double *residual, double *rhs) noexcept nogil
    cdef void recover(self, Pairs at, double share, const double *residual, const double *dx) noexcept nogil
    cdef void limit(self, Pairs at, Reach *reach) noexcept nogil
    cdef void limit_blends(self, const double *v, const double *present, const double *trial,
                           Blends *blends) noexcept nogil
    cdef void recentre(self, double *s, double *z, double s_scale, double z_scale) noexcept nogil
