cdef enum Stage:
    INPUT, PRESOLVE, ANALYSIS, ITERATIONS, STAGES


cdef class Recorder:
    cdef readonly list history
    cdef double[<int> STAGES] seconds
    cdef double last

    cdef int lap(self, Stage stage) except -1
    cpdef open(self, problem)
    cpdef begin(self, phase, form)
    cpdef close(self, status, objective, primal, dual, gap)
