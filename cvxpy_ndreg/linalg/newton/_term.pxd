cdef class Term:
    cdef public int[::1] owned, nodes
    cdef public double[::1] values
