"""The loops of the paper's regularization. A mask marks the columns of N, or those of a submatrix."""

from libc.math cimport fabs

from ..linalg.sparse._matrix cimport Matrix, allocate, entries, length, tail
from ..linalg.sparse._runs cimport add_column
from ..linalg.sparse._vectors cimport Index, ints, larger, largest, reals

ctypedef const unsigned char[::1] Mask


def gram_norm(Matrix M, Mask columns, Mask rows=None):
    """‖|M_IJ| |M_IJ|' e‖∞ for the chosen rows I and columns J."""
    cdef double[::1] sums = reals(M.rows)
    cdef Index j, p
    cdef double total
    for j in range(M.columns):
        if columns[j]:
            total = 0
            for p in range(M.start[j], M.start[j + 1]):
                total += fabs(M.value[p]) * (rows is None or rows[M.index[p]])
            for p in range(M.start[j], M.start[j + 1]):
                sums[M.index[p]] += fabs(M.value[p]) * total * (rows is None or rows[M.index[p]])
    return largest(sums)


def block_norm(Matrix off_Q, const double[::1] q, Mask N):
    """‖Q_N‖∞, for Q = off_Q + diag(q)."""
    cdef Index j, p
    cdef double total, norm = 0
    for j in range(off_Q.columns):
        if N[j]:
            total = q[j]
            for p in range(off_Q.start[j], off_Q.start[j + 1]):
                total += fabs(off_Q.value[p]) * N[off_Q.index[p]]
            norm = larger(norm, total)
    return norm


def reduced_border(Matrix A, Matrix off_Q, const double[::1] Q_bar_inverse, Mask N):
    """A_B - A_N Q̄_N⁻¹ Q_BN', in the columns of B. Zeros are stored, so its pattern depends on N alone."""
    cdef Index j, k, p, first, count = entries(A)
    for k in range(A.columns):
        count += N[k] * length(A, k) * length(off_Q, k)
    cdef Matrix border = allocate(A.rows, A.columns, min(count, A.rows * A.columns))
    cdef double[::1] column = reals(A.rows)
    cdef int[::1] seen = ints(A.rows, -1)
    count = 0
    for j in range(A.columns):
        if not N[j]:
            first, count = count, add_rows(A, j, border, count, seen, j)
            add_column(A, j, 1, tail(column, 0))
            for p in range(off_Q.start[j], off_Q.start[j + 1]):
                k = off_Q.index[p]
                if N[k]:
                    count = add_rows(A, k, border, count, seen, j)
                    add_column(A, k, -Q_bar_inverse[k] * off_Q.value[p], tail(column, 0))
            for p in range(first, count):
                border.value[p], column[border.index[p]] = column[border.index[p]], 0
        border.start[j + 1] = count
    return border.transposed().transposed()  # This sorts each column.


cdef inline Index add_rows(Matrix A, Index k, Matrix border, Index count, int[::1] seen, Index j) noexcept:
    """Give column j of the border those rows of A's column k that it lacks."""
    cdef Index p
    for p in range(A.start[k], A.start[k + 1]):
        if seen[A.index[p]] != j:
            seen[A.index[p]], border.index[count], count = j, A.index[p], count + 1
    return count
