from ..forms._problem cimport Point
from ..linalg.sparse._vectors cimport Index
from ._model cimport Model
from ._tape cimport Tape


cdef int reduce_row(Model model, Index i, bint thorough) except -1 nogil
cdef void undo_singleton_row(Tape tape, Point point) noexcept nogil
cdef void undo_forcing_row(Tape tape, Point point) noexcept nogil
