from ..forms._problem cimport Point
from ..linalg.sparse._vectors cimport Index
from ._model cimport Model, Tape


cdef int substitute_singleton(Model model, Index j) except -1 nogil
cdef void undo_free_singleton(Tape tape, Point point, double cost, double side) noexcept nogil
