from ..forms._problem cimport Point
from ._model cimport Model
from ._tape cimport Tape


cdef int merge_parallel_rows(Model model) except -1 nogil
cdef void undo_parallel_row(Tape tape, Point point) noexcept nogil
