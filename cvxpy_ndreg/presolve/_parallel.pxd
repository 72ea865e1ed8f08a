from ..forms._problem cimport Point
from ..linalg.sparse._vectors cimport Index
from ._model cimport Model, Tape


cdef int merge_parallel_rows(Model model, int[::1] table, Index[::1] keys) except -1 nogil
cdef void undo_parallel_row(Tape tape, Point point) noexcept nogil
