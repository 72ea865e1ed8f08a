from ..linalg.sparse._vectors cimport Index
from ._model cimport Model

cdef struct Activity:
    # The extremes of a'x over the bounds, and the sizes of their terms if they are finite.
    double least, most, least_size, most_size


cdef Activity measure(Model model, Index i) noexcept nogil
cdef bint is_implied_free(Model model, Index j) noexcept nogil
cdef int drop_implied_rows(Model model) except -1 nogil
cdef int drop_implied_bounds(Model model) except -1 nogil
