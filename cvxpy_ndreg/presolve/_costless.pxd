from libc.math cimport isfinite

from ..forms._problem cimport Point
from ..linalg.sparse._vectors cimport Index
from ._model cimport Model
from ._tape cimport Tape

cdef enum:
    # A variable that is put back may take half the room of the next, so a long chain would end on a bound.
    # depth[j] is the number of halvings that would follow that of x_j, and this is its limit.
    DEEPEST = 4


cdef int project_column(Model model, Index j) except -1 nogil
cdef void undo_projection(Tape tape, Point point, double side) noexcept nogil
cdef double inside(double least, double most, double side) noexcept nogil


cdef inline double weighed(double limit, double side) noexcept nogil:
    return side * limit if isfinite(limit) else limit
