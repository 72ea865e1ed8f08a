cimport cython
from cpython.ref cimport PyObject

from ..linalg.sparse._vectors cimport Index
from ._kind cimport Cone

cdef enum:
    MOST_KINDS = 8


@cython.final
cdef class Cones:
    cdef readonly tuple kinds
    cdef readonly Index count, size, degree
    cdef readonly int[::1] label, start
    cdef readonly double[::1] parameter, centre
    cdef readonly object rewriting
    cdef PyObject *by_label[MOST_KINDS]

    cdef double admit_one(self, Index k, double *v, const double *size, const double *unit,
                          bint is_dual) noexcept nogil
    cdef bint is_nonnegative(self, Index k, Index entry) noexcept nogil
    cdef void level_entries(self, double *logs, bint may_tilt) noexcept nogil

    cdef inline Cone cone(self, Index k) noexcept nogil:
        return Cone(self.start[k + 1] - self.start[k], self.parameter[k])
