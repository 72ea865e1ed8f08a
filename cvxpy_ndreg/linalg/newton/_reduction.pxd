from ._system cimport NewtonSystem


cdef void compress(NewtonSystem system, const double[::1] v, double[::1] brief) noexcept nogil
cdef void reduce(NewtonSystem system, double[::1] rhs, double[::1] brief) noexcept nogil
cdef int precondition(NewtonSystem system, double[::1] brief) except -1 nogil
cdef int recover(NewtonSystem system, double[::1] brief, double[::1] v, double[::1] image,
                 bint wants_image) except -1 nogil
cdef int multiply(NewtonSystem system, double[::1] brief, double[::1] image) except -1 nogil
cdef void add_correction(NewtonSystem system, double[::1] brief, double[::1] v) noexcept nogil
