"""A model while it is being read, with the rules that both formats share."""

cimport cython
from cpython.bytearray cimport PyByteArray_AS_STRING
from cpython.mem cimport PyMem_Calloc, PyMem_Free
from cpython.object cimport PyObject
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
cdef class Columns:
    """Names, numbered in the order of their first mention.

    Looking them up in a dictionary took over a third of a large file's time, in cache misses, and this
    table has half as many. It is at most half full, and borrows its references from `names`.
    """

    def __cinit__(self):
        self.names, self.mask = [], 31
        self.grow()

    def __dealloc__(self):
        PyMem_Free(self.slots)

    def __contains__(self, str name):
        return self.find(name) >= 0

    cpdef int find(self, str name) except -2:
        """-1 for an unknown name."""
        cdef Slot *slot = self.slot(name)
        return slot.index if slot.name else -1

    cdef int index(self, str name) except -1:
        """An unknown name gets the next one."""
        cdef Slot *slot = self.slot(name)
        if slot.name:
            return slot.index
        if len(name) > LONGEST_NAME:
            raise long_name(name)
        cdef int index = len(self.names)
        self.names.append(name)
        slot[0] = Slot(<PyObject *> name, <unsigned int> hash(name), index)
        if 2 * <size_t> index > self.mask - 2:
            self.grow()
        return index

    cdef Slot *slot(self, str name) except NULL:
        """The name's own, or the empty one that it would take."""
        cdef unsigned int digest = <unsigned int> hash(name)
        cdef size_t k = digest & self.mask
        while self.slots[k].name:
            if self.slots[k].digest == digest and <str> self.slots[k].name == name:
                break
            k = (k + 1) & self.mask
        return &self.slots[k]

    cdef int grow(self) except -1:
        cdef size_t old, k, mask = 2 * self.mask + 1
        cdef Slot *slots = <Slot *> PyMem_Calloc(mask + 1, sizeof(Slot))
        if not slots:
            raise MemoryError
        for old in range(self.mask + 1 if self.slots else 0):
            if self.slots[old].name:
                k = self.slots[old].digest & mask
                while slots[k].name:
                    k = (k + 1) & mask
                slots[k] = self.slots[old]
        PyMem_Free(self.slots)
        self.slots, self.mask = slots, mask
        return 0


@cython.final
cdef class Draft:
    """The dictionaries keyed by a column's index hold only what the file states. `c` has one row.

    `doubt` is a Fault for a reading that the format prescribes, and that the author may not have meant.
    """

    def __init__(self):
        self.name, self.columns, self.row_names = "", Columns(), []
        self.c, self.Q, self.A = Entries(), Entries(), Entries()
        self.row_Q, self.quadratic_lines = {}, {}
        self.row_lower, self.row_upper = array("d"), array("d")
        self.lower, self.upper, self.integer_lines, self.binary = {}, {}, {}, set()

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

    cdef int bound(self, int column, double lower, double upper) except -1:
        """Set the sides that are not NaN."""
        cdef str name = self.columns.names[column]
        require_reachable("column", name, lower, upper)
        if not isnan(lower):
            set_side(self.lower, column, lower, "lower", name)
        if not isnan(upper):
            set_side(self.upper, column, upper, "upper", name)
        return 0

    cdef int mark_integer(self, int column, Py_ssize_t line, bint is_binary) except -1:
        self.integer_lines.setdefault(column, line)
        if is_binary:
            self.binary.add(column)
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
