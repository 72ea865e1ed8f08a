from ..forms._problem cimport Problem
from ._model cimport Model


cdef int[::1] remaining_rows(Model model)
cdef int[::1] remaining_columns(Model model, Problem original)
cdef Problem remainder(Model model, Problem original, const int[::1] rows, const int[::1] columns)
