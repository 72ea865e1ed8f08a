from ._model cimport Model


cdef int mark_underdetermined(Model model, bint again) except -1 nogil
