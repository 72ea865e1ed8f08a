from ..forms._problem cimport Problem
from ._model cimport Model


cdef int merge_twins(Model model, Problem p, const Py_ssize_t[::1] large) except -1
cdef int shape_cones(Model model, Problem p, const Py_ssize_t[::1] large) except -1
