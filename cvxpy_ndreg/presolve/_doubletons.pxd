from ..forms._problem cimport Point
from ..linalg.sparse._vectors cimport Index
from ._model cimport Model, Tape


cdef int substitute_doubleton(Model model, Index i) except -1 nogil
cdef void undo_doubleton(Tape tape, Point point, double cost, double side) noexcept nogil
