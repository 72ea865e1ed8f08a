cimport cython
from cpython.object cimport PyObject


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


cdef struct Slot:
    PyObject *name
    unsigned int digest
    int index


@cython.final
cdef class Columns:
    cdef readonly list names
    cdef Slot *slots
    cdef size_t mask

    cpdef int find(self, str name) except -2
    cdef int index(self, str name) except -1
    cdef Slot *slot(self, str name) except NULL
    cdef int grow(self) except -1


@cython.final
cdef class Draft:
    cdef public str name
    cdef public bint maximize
    cdef public double offset
    cdef public object doubt
    cdef readonly Entries c, Q, A
    cdef readonly Columns columns
    cdef readonly dict lower, upper, row_Q, quadratic_lines, integer_lines
    cdef readonly list row_names
    cdef readonly object row_lower, row_upper
    cdef readonly set binary

    cpdef int add_row(self, str name, double lower, double upper) except -1
    cpdef Entries quadratic_row(self, row, line)
    cdef int bound(self, int column, double lower, double upper) except -1
    cdef int mark_integer(self, int column, Py_ssize_t line, bint is_binary) except -1
