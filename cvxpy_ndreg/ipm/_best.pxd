cimport cython

from ._errors cimport Errors
from ._iterate cimport Iterate


@cython.final
cdef class BestIterate:
    cdef readonly double merit
    cdef double size
    cdef object saved

    cdef int consider(self, Iterate w, Errors errors) except -1
    cdef bint is_left_behind(self, Iterate w, Errors errors) noexcept
    cdef bint restore(self, Iterate w) except -1
