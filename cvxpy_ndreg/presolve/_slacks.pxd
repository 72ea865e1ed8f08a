from ..forms._problem cimport Point
from ..linalg.sparse._matrix cimport Matrix
from ..linalg.sparse._vectors cimport Index
from ._model cimport Model
from ._tape cimport Tape


cdef int add_slack(Model model, Index i, double size, Index twin, double ratio) except -1 nogil
cdef void undo_slack(Tape tape, Point point) noexcept nogil
cdef int split_absolute_values(Model model) except -1 nogil
cdef void undo_row_difference(Tape tape, Point point) noexcept nogil
cdef void fill_in_slacks(Tape slacks, Matrix A, Point point)
cdef void pool_multipliers(Tape slacks, Point point, double sign) noexcept
