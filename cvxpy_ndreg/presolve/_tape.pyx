"""The tape on which the rules record how to undo their work.

Undoing runs backwards. At each record, the point solves the problem as it stood just after that rule,
and is made to solve it as it stood just before. `cost` and `side` weigh the objective and the sides:
both are 1 for a solution, cost is 0 for a Farkas certificate, and side is 0 for a ray.
"""

cimport cython
from libc.stdlib cimport free, realloc

from ..linalg.sparse._vectors cimport Index


@cython.final
cdef class Tape:
    """A stack of indices, of one word each, and reals, of two. Each must be popped as it was pushed."""

    def __dealloc__(self):
        free(self.words)

    cdef int grow(self) except -1 nogil:
        """The C library can move a long tape without copying it."""
        cdef Index room = 2 * self.room + 128
        cdef int *words = <int *> realloc(self.words, room * sizeof(int))
        if not words:
            with gil:
                raise MemoryError("presolve has run out of memory")
        self.words, self.room = words, room
        return 0

    cdef double pop_product(self, const double[::1] v) noexcept nogil:
        """Pop a sparse vector, pushed as (index, value) pairs and their count, and multiply it by v."""
        cdef double value, total = 0
        for _ in range(self.pop_index()):
            value = self.pop()
            total += value * v[self.pop_index()]
        return total
