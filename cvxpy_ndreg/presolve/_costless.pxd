from ..forms._problem cimport Point
from ..linalg.sparse._vectors cimport Index
from ._model cimport Model, Tape


cdef int project_column(Model model, Index j) except -1 nogil
cdef void undo_projection(Tape tape, Point point, double side) noexcept nogil
