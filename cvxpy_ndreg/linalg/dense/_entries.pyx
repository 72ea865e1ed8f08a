"""The passes over a sparse matrix that find a dense block in it and take that out.

`columns` lists some of its columns. A `slot` is a line's place in the block, or -1 if it has none.
"""

from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from ..sparse._matrix cimport Matrix, allocate, entries
from ..sparse._vectors cimport Index, seldom_ints, seldom_reals

import numpy as np


def blank(Index size):
    """Zeros on small pages, each of which is mapped when it is first written.

    A triangle then takes half the memory of its square. And a virtual machine can be slow to find huge pages.
    """
    return np.asarray(seldom_reals(size))


def row_counts(Matrix A, const Index[::1] columns):
    counts = np.zeros(A.rows, np.intc)
    cdef int[::1] count = counts
    cdef Index j, p
    with nogil:
        for j in range(columns.shape[0]):
            for p in range(A.start[columns[j]], A.start[columns[j] + 1]):
                count[A.index[p]] += 1
    return counts


def are_constant(Matrix A, const Index[::1] columns, const unsigned char[::1] is_read):
    """For each column, whether its entries in the rows that are read all have one value."""
    found = np.ones(columns.shape[0], np.uint8)
    cdef unsigned char[::1] is_constant = found
    cdef Index j, p
    cdef double first
    for j in range(columns.shape[0]):
        first = 0
        for p in range(A.start[columns[j]], A.start[columns[j] + 1]):
            if is_read[A.index[p]]:
                first = first or A.value[p]
                if A.value[p] != first:
                    is_constant[j] = False
                    break
    return found.view(bool)


def lie_within(Matrix A, const Index[::1] columns, const unsigned char[::1] is_chosen):
    """For each column, whether all its entries are in the chosen rows."""
    found = np.ones(columns.shape[0], np.uint8)
    cdef unsigned char[::1] is_within = found
    cdef Index j, p
    for j in range(columns.shape[0]):
        for p in range(A.start[columns[j] + 1] - 1, A.start[columns[j]] - 1, -1):
            if not is_chosen[A.index[p]]:
                is_within[j] = False
                break
    return found.view(bool)


def fingerprints(Matrix A, const Index[::1] columns, const unsigned char[::1] is_read):
    """A key and a sign for each row of A, and then for each of the columns, within the rows that are read.

    Two lines have one key if they are equal after multiplying by their signs.
    """
    found = np.zeros(A.rows + columns.shape[0], np.uint64), np.zeros(A.rows + columns.shape[0])
    cdef uint64_t[::1] key = found[0]
    cdef double[::1] sign = found[1]
    cdef Index i, j, p
    cdef uint64_t total
    cdef double own
    with nogil:
        for j in range(columns.shape[0]):
            total, own = 0, 0
            for p in range(A.start[columns[j]], A.start[columns[j] + 1]):
                i = A.index[p]
                if is_read[i]:
                    if sign[i] == 0:
                        sign[i] = 1 if A.value[p] > 0 else -1
                    if own == 0:
                        own = 1 if A.value[p] > 0 else -1
                    key[i] += mixed(j, sign[i] * A.value[p])
                    total += mixed(i, own * A.value[p])
            key[A.rows + j], sign[A.rows + j] = total, own
    return found


cdef inline uint64_t mixed(Index place, double value) noexcept nogil:
    cdef uint64_t bits
    memcpy(&bits, &value, sizeof(double))
    bits = (bits ^ (bits >> 32) ^ (<uint64_t> place * 0x9E3779B97F4A7C15ULL)) * 0xBF58476D1CE4E5B9ULL
    return bits ^ (bits >> 29)


def take_out(Matrix A, const Index[::1] row_slot, const double[::1] row_sign, const Index[::1] column_slot,
             const double[::1] column_sign, double[::1] D, Index down, Index across, bint is_square):
    """Write the block to D, in which rows are `down` apart and columns `across`. Return the rest of A.

    Of a square, the diagonal is left in A, and only the entries below it are written.
    """
    cdef Index i, j, p, place, count = 0
    cdef Matrix rest = allocate(A.rows, A.columns, 0)
    rest.index, rest.value = seldom_ints(entries(A)), seldom_reals(entries(A))
    with nogil:
        for j in range(A.columns):
            for p in range(A.start[j], A.start[j + 1]):
                i = A.index[p]
                if column_slot[j] < 0 or row_slot[i] < 0 or (is_square and i == j):
                    rest.index[count], rest.value[count], count = i, A.value[p], count + 1
                elif not is_square or i > j:
                    place = row_slot[i] * down + column_slot[j] * across
                    D[place] = A.value[p] * row_sign[i] * column_sign[j]
            rest.start[j + 1] = count
    rest.index, rest.value = np.array(rest.index[:count]), np.array(rest.value[:count])
    return rest
