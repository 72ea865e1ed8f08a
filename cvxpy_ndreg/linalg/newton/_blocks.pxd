cimport cython

from ..sparse._matrix cimport Matrix
from ..sparse._vectors cimport Index

cpdef enum Form:
    FACTORED = 0
    LOW_RANK = 1
    OWNED = 2


@cython.final
cdef class Blocks:
    cdef readonly Matrix A
    cdef readonly Index count, extras
    cdef readonly list terms
    cdef readonly double[::1] along
    cdef Matrix given
    cdef Index first
    cdef int[::1] start, form, extra, place, changing, owned
    cdef double[::1] p, padded, held

    cdef Index width(self, Index k) noexcept nogil
    cdef int find_pattern(self, Matrix touched) except -1
    cdef int list_changing(self) except -1
    cdef void combine(self, Index k, const double *factors, Index column) noexcept nogil
    cdef void write_factored(self, Index k, const double *W, double *diagonal) noexcept nogil
    cdef void write_low_rank(self, Index k, const double *p, const double *q) noexcept nogil
    cdef int complete(self, double[::1] diagonal) except -1
    cdef double[::1] enter(self, double[::1] v)
    cdef int leave(self, double[::1] v) except -1
