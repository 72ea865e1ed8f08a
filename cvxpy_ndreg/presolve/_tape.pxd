cimport cython
from libc.string cimport memcpy

from ..linalg.sparse._vectors cimport Index

cdef enum Rule:
    FIXED_COLUMN
    PROJECTION
    SINGLETON_ROW
    FORCING_ROW
    PARALLEL_ROW
    PARALLEL_COLUMN
    SUBSTITUTION
    INHERITED_BOUNDS
    SLACK
    ROW_DIFFERENCE


@cython.final
cdef class Tape:
    cdef int *words
    cdef Index size, room

    cdef int grow(self) except -1 nogil
    cdef double pop_product(self, const double[::1] v) noexcept nogil

    cdef inline int push(self, double item) except -1 nogil:
        if self.size + 2 > self.room:
            self.grow()
        memcpy(self.words + self.size, &item, sizeof(double))
        self.size += 2
        return 0

    cdef inline int push_index(self, Index item) except -1 nogil:
        if self.size == self.room:
            self.grow()
        self.words[self.size] = item
        self.size += 1
        return 0

    cdef inline int seal(self, Rule rule) except -1 nogil:
        """End a record with the name of its rule."""
        return self.push_index(rule)

    cdef inline double pop(self) noexcept nogil:
        cdef double item
        self.size -= 2
        memcpy(&item, self.words + self.size, sizeof(double))
        return item

    cdef inline Index pop_index(self) noexcept nogil:
        self.size -= 1
        return self.words[self.size]
