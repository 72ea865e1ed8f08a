cimport cython

from ..linalg.sparse._vectors cimport Index
from ._errors cimport Errors
from ._iterate cimport Iterate

cdef enum:
    # The method has stalled after this many iterations in which no error fell to PROGRESS of its lowest. The
    # plain method has also stalled once that many steps together make less than one full step.
    PATIENCE = 6


@cython.final
cdef class Stalls:
    cdef double tol, size
    cdef double[3] lowest
    cdef double[PATIENCE] lengths
    cdef Index steps, idle

    cdef void note_step(self, double length) noexcept
    cdef bint steps_are_short(self, Iterate w) noexcept
    cdef bint progress_has_ended(self, Iterate w, Errors errors) noexcept
