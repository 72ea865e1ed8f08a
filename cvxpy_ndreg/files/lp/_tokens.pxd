cimport cython

ctypedef Py_ssize_t Index

cdef enum Kind:
    END  # Of a section.
    NAME
    NUMBER
    PLUS
    MINUS
    AT_MOST
    AT_LEAST
    EQUAL
    COLON
    OTHER


@cython.final
cdef class Scanner:
    cdef object blocks, block, header
    cdef str text
    cdef Index position, stop, label_stop, next_line, line
    cdef bint has_begun, has_ended, has_undecoded, is_hyphenated

    cdef str scan(self)
    cdef bint open_line(self) except -1
    cdef int find_header(self) except -1


@cython.final
cdef class Tokens:
    cdef Scanner scanner
    cdef object cut
    cdef list waiting
    cdef readonly str current, following
    cdef str previous
    cdef Kind kind, next_kind
    cdef Index previous_line, current_line, following_line
    cdef bint is_hyphenated

    cpdef str take(self)
    cdef int shift(self) except -1
    cdef int cut_current(self) except -1
    cdef bint accept(self, str token) except -1
    cpdef Index line(self) noexcept
    cpdef expected(self, str wanted)
