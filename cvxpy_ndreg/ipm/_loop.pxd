from ._core cimport Core


cdef class Method:
    cdef public Core core

    cpdef start(self)
    cpdef tuple find_step(self)
    cpdef advance(self, double primal_step, double dual_step)


cdef class Regularization:
    cdef public Core core
    cdef public double threshold

    cpdef bint factorize(self) except -1
    cpdef bint backs_off(self) except -1
