"""Dense kernels on one panel. Matrices are stored by columns, `ld` apart."""

from libc.math cimport fabs
from scipy.linalg.cython_blas cimport dgemm, dgemv

from ._factorization cimport is_sound, replacement
from ..sparse._vectors cimport Index

cdef enum:
    # Panels this narrow are factored column by column.
    NARROW = 4
    # Triangles are solved in blocks of this many columns.
    STEP = 16
    # Entries under which a call to the BLAS costs more than a plain loop.
    SMALL = 96


cdef void subtract_product(Index rows, Index columns, Index depth, const double *L, Index ld, const double *W,
                           Index ldw, double keep, double *C, Index ldc) noexcept nogil:
    """C = keep * C - L W' on and below the diagonal. Entries above it become undefined."""
    cdef Index half = (columns // 2 + 7) // 8 * 8
    cdef int m = rows, n = columns, k = depth, lda = ld, ldb = ldw, ld_out = ldc
    cdef double minus_one = -1
    if columns > 32 and rows < 3 * columns:  # Much of the product would lie above the diagonal.
        subtract_product(rows, half, depth, L, ld, W, ldw, keep, C, ldc)
        subtract_product(rows - half, columns - half, depth, L + half, ld, W + half, ldw, keep,
                         C + half * (ldc + 1), ldc)
    else:
        dgemm("N", "T", &m, &n, &k, &minus_one, <double *> L, &lda, <double *> W, &ldb, &keep, C, &ld_out)


cdef bint weigh(Index rows, Index depth, const double *L, Index ld, const double *pivot, double *W,
                double *magnitude) noexcept nogil:
    """W = L D, packed. Add diag(L |D| L') to magnitude, and tell whether W has a nonzero."""
    cdef Index i, k
    cdef double d
    for k in range(depth):
        d = pivot[k]
        for i in range(rows):
            W[k * rows + i] = L[k * ld + i] * d
            magnitude[i] += fabs(W[k * rows + i] * L[k * ld + i])
    for i in range(rows * depth):
        if W[i] != 0:
            return True
    return False


cdef Index factor_panel(Index rows, Index columns, double *L, Index ld, const double *sign, double *pivot,
                        double *magnitude, double *W) noexcept nogil:
    """Overwrite a trapezoid with its unit lower factor, and return the number of pivots repaired.

    magnitude[j] is the size of the terms summed into diagonal entry j. W has room for columns² entries.
    """
    cdef Index i, j, k, repaired = 0, half = (columns // 2 + NARROW - 1) // NARROW * NARROW
    cdef double scaled
    cdef double *column
    if columns > NARROW:
        column = L + half * (ld + 1)
        repaired = factor_panel(rows, half, L, ld, sign, pivot, magnitude, W)
        if weigh(columns - half, half, L + half, ld, pivot, W, magnitude + half):
            subtract_product(rows - half, columns - half, half, L + half, ld, W, columns - half, 1,
                             column, ld)
        return repaired + factor_panel(rows - half, columns - half, column, ld, sign + half, pivot + half,
                                       magnitude + half, W)
    for j in range(columns):
        column = L + j * ld
        for k in range(j):
            scaled = L[k * ld + j] * pivot[k]
            if scaled != 0:
                magnitude[j] += fabs(scaled * L[k * ld + j])
                for i in range(j, rows):
                    column[i] -= scaled * L[k * ld + i]
        pivot[j] = column[j]
        if not is_sound(pivot[j] * sign[j], magnitude[j]):
            pivot[j] = sign[j] * replacement(pivot[j], magnitude[j])
            repaired += 1
        scaled = 1 / pivot[j]
        for i in range(j + 1, rows):
            column[i] *= scaled
    return repaired


cdef inline void subtract_matvec(char *transpose, Index rows, Index columns, const double *M, Index ld,
                                 const double *u, double *v) noexcept nogil:
    cdef int m = rows, n = columns, lda = ld, one = 1
    cdef double minus_one = -1, keep = 1
    dgemv(transpose, &m, &n, &minus_one, <double *> M, &lda, <double *> u, &one, &keep, v, &one)


cdef void panel_forward(Index rows, Index columns, const double *L, double *v) noexcept nogil:
    """Eliminate the panel's columns from v, which has an entry for each of its rows."""
    cdef Index i, j, end, stop, begin = 0
    cdef double known
    while begin < columns:
        end = min(begin + STEP, columns)
        stop = rows if (rows - end) * (end - begin) < SMALL else end
        for j in range(begin, end):
            known = v[j]
            for i in range(j + 1, stop):
                v[i] -= L[j * rows + i] * known
        if stop < rows:
            subtract_matvec("N", rows - end, end - begin, L + begin * rows + end, rows, v + begin, v + end)
        begin = end


cdef void panel_backward(Index rows, Index columns, const double *L, double *v) noexcept nogil:
    """Solve for the entries of v in the panel's columns, given those below."""
    cdef Index i, j, begin, stop, end = columns
    cdef double total
    while end > 0:
        begin = max(end - STEP, 0)
        stop = rows if (rows - end) * (end - begin) < SMALL else end
        if stop < rows:
            subtract_matvec("T", rows - end, end - begin, L + begin * rows + end, rows, v + end, v + begin)
        for j in range(end - 1, begin - 1, -1):
            total = v[j]
            for i in range(stop - 1, j, -1):
                total -= L[j * rows + i] * v[i]
            v[j] = total
        end = begin
