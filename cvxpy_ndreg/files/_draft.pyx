"""A model while it is being read, with the rules that both formats share."""

cimport cython
from cpython.bytearray cimport PyByteArray_AS_STRING
from libc.math cimport INFINITY, isfinite, isnan

from array import array

import numpy as np

from .errors import Fault, quoted
from .limits import LONGEST_NAME, long_name


cdef extern from "Python.h":
    int PyByteArray_Resize(object bytearray, Py_ssize_t size) except -1

ENTRY = np.dtype([("row", np.intc), ("column", np.intc), ("value", np.double)])


@cython.final
cdef class Entries:
    """The entries of a sparse matrix. Repeated ones add up."""

    def __init__(self):
        self.records = bytearray()

    cpdef int add(self, int row, int column, double value) except -1:
        cdef Py_ssize_t k = self.count()
        PyByteArray_Resize(self.records, (k + 1) * sizeof(Entry))
        (<Entry *> PyByteArray_AS_STRING(self.records))[k] = Entry(row, column, value)
        return 0

    cdef int add_pair(self, int i, int j, double value) except -1:
        """At (i, j) and at (j, i), which is twice if they are the same place."""
        self.add(i, j, value)
        return self.add(j, i, value)

    cdef Py_ssize_t count(self) noexcept:
        return len(self.records) // sizeof(Entry)

    cdef Entry at(self, Py_ssize_t k) noexcept:
        """For k under `count()`."""
        return (<Entry *> PyByteArray_AS_STRING(self.records))[k]

    def table(self):
        """A view with the fields row, column and value. Nothing can be added while it lives."""
        return np.frombuffer(self.records, ENTRY)


@cython.final
cdef class Draft:
    """The dictionaries keyed by a column's index hold only what the file states. `c` has one row.

    `doubt` is a Fault for a reading that the format prescribes, and that the author may not have meant.
    """

    def __init__(self):
        self.name, self.columns, self.row_names = "", {}, []
        self.c, self.Q, self.A = Entries(), Entries(), Entries()
        self.row_Q, self.quadratic_lines = {}, {}
        self.row_lower, self.row_upper = array("d"), array("d")
        self.lower, self.upper, self.integer_lines, self.binary = {}, {}, {}, set()

    cdef int column(self, str name) except -1:
        """The index of a column, which is created on its first mention."""
        j = self.columns.get(name)
        if j is None:
            if len(name) > LONGEST_NAME:
                raise long_name(name)
            self.columns[name] = j = len(self.columns)
        return j

    cpdef int add_row(self, str name, double lower, double upper) except -1:
        if len(name) > LONGEST_NAME:
            raise long_name(name)
        require_reachable("row", name, lower, upper)
        self.row_names.append(name)
        self.row_lower.append(lower)
        self.row_upper.append(upper)
        return 0

    cpdef Entries quadratic_row(self, row, line):
        """The entries of the Q in a row's x'Qx/2."""
        self.quadratic_lines.setdefault(row, line)
        return self.row_Q.setdefault(row, Entries())

    cdef int bound(self, str name, double lower, double upper) except -1:
        """Set the sides that are not NaN."""
        require_reachable("column", name, lower, upper)
        cdef object j = self.column(name)
        if not isnan(lower):
            set_side(self.lower, j, lower, "lower", name)
        if not isnan(upper):
            set_side(self.upper, j, upper, "upper", name)
        return 0

    cdef int mark_integer(self, str name, Py_ssize_t line, bint is_binary) except -1:
        cdef int j = self.column(name)
        self.integer_lines.setdefault(name, line)
        if is_binary:
            self.binary.add(j)
        return 0


cdef int set_side(dict sides, j, double value, str which, str name) except -1:
    """Readers disagree on which of two values wins, so neither does."""
    cdef double earlier = sides.setdefault(j, value)
    if earlier != value:
        if isfinite(earlier):
            raise Fault(f"duplicate {which} bound for column {quoted(name)}: {earlier}, then {value}")
        sides[j] = value
    return 0


cdef int require_reachable(str kind, str name, double lower, double upper) except -1:
    # The solver takes any infinite side as absent, which would turn x >= +inf into no constraint at all.
    if lower == INFINITY or upper == -INFINITY:
        wrong = "a lower side of +infinity" if lower == INFINITY else "an upper side of -infinity"
        raise Fault(f"{kind} {quoted(name)} has {wrong}")
    return 0
