"""The iterate with the least errors so far."""

cimport cython
from libc.math cimport INFINITY

from ._errors cimport Errors
from ._iterate cimport Iterate

# An iterate has left the best behind once both its error and its size are this many times the best's.
cdef double FAR_BEHIND = 100


@cython.final
cdef class BestIterate:
    def __init__(self):
        self.merit = INFINITY

    cdef int consider(self, Iterate w, Errors errors) except -1:
        if errors.are_finite and errors.merit < self.merit:
            self.saved = None  # The old copy is freed before the new one is made.
            self.merit, self.size, self.saved = errors.merit, 1 + w.x_size, w.saved()
        return 0

    cdef bint is_left_behind(self, Iterate w, Errors errors) noexcept:
        return errors.merit > FAR_BEHIND * self.merit and w.x_size > FAR_BEHIND * self.size

    cdef bint restore(self, Iterate w) except -1:
        """False if there has been no finite iterate."""
        if self.saved is not None:
            w.restore(self.saved)
        return self.saved is not None
