from ..linalg.sparse._vectors cimport Index
from ._barrier cimport Barrier, Pairs


cdef class LorentzBarrier(Barrier):
    cdef double[::1] w, lam, eta, s_root, z_root, first, second

    cdef void choose_frame(self, Index k, const double *s, const double *z) noexcept nogil
    cdef const double *entered(self, Index k, const double *v, bint is_dual, double *spare) noexcept nogil
    cdef void leave(self, Index k, double *v, bint is_dual) noexcept nogil
    cdef void weigh(self, Index k, double *diagonal) noexcept nogil
    cdef void write_small(self, Index k, double *diagonal) noexcept nogil
    cdef void write_large(self, Index k, double *diagonal) noexcept nogil
    cdef void scale_direction(self, Index k, Pairs at) noexcept nogil


cdef double larger_root(double a, double b, double c) noexcept nogil
