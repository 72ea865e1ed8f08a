cdef class Recorder:
    cdef readonly list history
    cdef readonly dict times
    cdef double last

    cdef int lap(self, str phase) except -1
    cpdef open(self, problem)
    cpdef begin(self, phase, form)
    cpdef close(self, status, objective, primal, dual, gap)
