from ..forms._problem cimport Point
from ..linalg.sparse._vectors cimport Index
from ._model cimport Model
from ._tape cimport Tape


cdef bint is_safe_pivot(Model model, Index pivot) noexcept nogil
cdef bint fills_at_most(Model model, Index pivot, Index most) noexcept nogil
cdef int substitute(Model model, Index pivot) except -1 nogil
cdef void undo_substitution(Tape tape, Point point, double cost, double side) noexcept nogil
