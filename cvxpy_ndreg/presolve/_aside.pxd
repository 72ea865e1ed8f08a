from ..linalg.sparse._matrix cimport Matrix
from ._model cimport Model


cdef bint has_lost_most(Model model) noexcept
cdef int drop_redundant_aside(Model model) except -1
cdef Matrix with_aside(Model model, Matrix seen, const int[::1] rows, const int[::1] columns)
