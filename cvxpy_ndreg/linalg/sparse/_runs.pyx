"""Passes over a matrix, by runs of consecutive columns of one length.

Most columns have a few entries, and a loop over so few spends more on itself than on them. So the standard
form sorts its columns by length, and a pass is written for one run and compiled for each short length.
"""

from ._matrix cimport Matrix, length
from ._vectors cimport Index, ints


cdef int[::1] find_runs(Matrix M, const int *columns, Index count):
    """The first column and the end of each run among the listed columns, or among all if there is no list."""
    cdef Index j, k, found = 0
    for k in range(count):
        found += begins_run(M, columns, k)
    cdef int[::1] runs = ints(2 * found)
    found = 0
    for k in range(count):
        j = columns[k] if columns else k
        if begins_run(M, columns, k):
            runs[found], found = j, found + 2
        runs[found - 1] = j + 1
    return runs


cdef inline bint begins_run(Matrix M, const int *columns, Index k) noexcept:
    cdef Index j = columns[k] if columns else k
    return k == 0 or (columns and columns[k - 1] != j - 1) or length(M, j - 1) != length(M, j)
