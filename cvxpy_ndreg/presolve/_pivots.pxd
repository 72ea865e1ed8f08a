from ..forms._problem cimport Point
from ..linalg.sparse._vectors cimport Index
from ._model cimport Model
from ._tape cimport Tape


cdef int substitute_doubleton(Model model, Index i) except -1 nogil
cdef int substitute_singleton(Model model, Index j) except -1 nogil
cdef int substitute_free_columns(Model model) except -1 nogil
cdef void undo_inherited_bounds(Tape tape, Point point) noexcept nogil
