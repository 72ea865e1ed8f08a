cimport cython


cdef packed struct Entry:
    int row
    int column
    double value


@cython.final
cdef class Entries:
    cdef bytearray records

    cpdef int add(self, int row, int column, double value) except -1
    cdef int add_pair(self, int i, int j, double value) except -1
    cdef Py_ssize_t count(self) noexcept
    cdef Entry at(self, Py_ssize_t k) noexcept


@cython.final
cdef class Draft:
    cdef public str name
    cdef public bint maximize
    cdef public double offset
    cdef public object doubt
    cdef readonly Entries c, Q, A
    cdef readonly dict columns, lower, upper, row_Q, quadratic_lines, integer_lines
    cdef readonly list row_names
    cdef readonly object row_lower, row_upper
    cdef readonly set binary

    cdef int column(self, str name) except -1
    cpdef int add_row(self, str name, double lower, double upper) except -1
    cpdef Entries quadratic_row(self, row, line)
    cdef int bound(self, str name, double lower, double upper) except -1
    cdef int mark_integer(self, str name, Py_ssize_t line, bint is_binary) except -1
