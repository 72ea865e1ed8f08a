from ..forms._problem cimport Point
from ..linalg.sparse._vectors cimport Index
from ._model cimport Model
from ._tape cimport Tape


cdef int reduce_column(Model model, Index j, bint thorough) except -1 nogil
cdef int fix(Model model, Index j, double x) except -1 nogil
cdef void undo_fixed_column(Tape tape, Point point, double cost, double side) noexcept nogil
