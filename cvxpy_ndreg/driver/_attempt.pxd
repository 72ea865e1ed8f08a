cimport cython

from ..forms._problem cimport Point, Problem
from ..ipm._loop cimport Method, Regularization
from ..reporting._recorder cimport Recorder
from ..verify._verifier cimport Verifier


@cython.final
cdef class Attempt:
    cdef object settings, backend, cache, options, presolved, form
    cdef Recorder recorder
    cdef Verifier verifier
    cdef Point last_offered

    cdef run(self, options, start)
    cdef start_warm(self, core, start)
    cdef set_up(self, Problem reduced)
    cdef begin(self, kind, phase, core, patience)
    cdef tuple iterate(self, Method method, phase, patience)
    cdef iterate_as_published(self, core)
    cdef run_to_end(self, Method method, Regularization regularization, termination)
    cdef Point starting_point(self, Point solution)
