cimport cython

from ...forms._standard cimport StandardForm
from ...linalg.sparse._matrix cimport Matrix
from ...linalg.sparse._vectors cimport Index


@cython.final
cdef class Blocks:
    cdef readonly Matrix A
    cdef readonly StandardForm form
    cdef Index first_extra
    cdef int[::1] place, changing
    cdef double[::1] work

    cdef int find_pattern(self, StandardForm form, Matrix touched) except -1
    cdef int list_changing(self, StandardForm form) except -1
    cdef void write_small(self, Index first, Index size, const double *w, double eta) noexcept nogil
    cdef void write_large(self, Index first, Index size, const double *w, double eta,
                          Index extra) noexcept nogil
    cdef void combine(self, Index j, double factor, double *out) noexcept nogil


cdef struct Axis:
    # For a large cone, sqrt(Λ - 1) p = (head, slope w1), and sqrt(Λ - 1) q = (head, -slope w1).
    double head, slope, stretch


cdef Axis axis_of(Index size, const double *w) noexcept nogil
