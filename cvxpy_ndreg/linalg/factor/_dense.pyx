"""The BLAS's part in a factorization. Matrices are stored by rows, `ld` apart."""

from scipy.linalg.cython_blas cimport dgemm

from ...machine.platform cimport Quad, absolute, hand_vectorized, load, plus, quad_of, splat, store, times
from ..sparse._vectors cimport Index
from ._panels cimport LINE, STRIP, padded
from ._strips cimport factor_columns


cdef void subtract_product(Index rows, Index columns, Index depth, const double *L, Index ld, const double *W,
                           Index ldw, double keep, double *C, Index ldc) noexcept nogil:
    """C = keep * C - L W on and below the diagonal. Entries above it become undefined."""
    cdef Index half = padded(columns // 2)
    cdef int m = columns, n = rows, k = depth, lda = ldw, ldb = ld, ld_out = ldc
    cdef double minus_one = -1
    if columns > 48 and rows < 3 * columns:  # Much of the product would lie above the diagonal.
        subtract_product(rows, half, depth, L, ld, W, ldw, keep, C, ldc)
        subtract_product(rows - half, columns - half, depth, L + half * ld, ld, W + half, ldw, keep,
                         C + half * (ldc + 1), ldc)
    else:
        dgemm("N", "N", &m, &n, &k, &minus_one, <double *> W, &lda, <double *> L, &ldb, &keep, C, &ld_out)


cdef void weigh(Index rows, Index depth, const double *L, Index ld, const double *pivot, double *W,
                double *magnitude) noexcept nogil:
    """W = D L', with rows `padded(rows)` apart. Add diag(L |D| L') to magnitude, which is padded too."""
    weigh_quads(rows, depth, L, ld, pivot, W, magnitude)


cdef hand_vectorized weigh_quads(Index rows, Index depth, const double *L, Index ld, const double *pivot,
                                 double *W, double *magnitude) noexcept nogil:
    cdef Index i, k, second, third, fourth, ldw = padded(rows)
    cdef Quad total, entries, weighted
    for i in range(0, rows, 4):
        second, third, fourth = min(i + 1, rows - 1), min(i + 2, rows - 1), min(i + 3, rows - 1)
        total = load(magnitude + i)
        for k in range(depth):
            entries = quad_of(L[i * ld + k], L[second * ld + k], L[third * ld + k], L[fourth * ld + k])
            weighted = times(entries, splat(pivot[k]))
            store(W + k * ldw + i, weighted)
            total = plus(total, absolute(times(weighted, entries)))
        store(magnitude + i, total)


cdef Index factor_block(Index rows, Index columns, double *L, Index ld, const double *sign, double *pivot,
                        double *magnitude, double *W) noexcept nogil:
    """Overwrite a trapezoid of whole strips with its factor, and return the number of pivots repaired.

    magnitude[j] is the size of the terms summed into diagonal entry j. W has room for columns² entries.
    """
    cdef Index repaired = 0, half = STRIP if columns == LINE else padded(columns // 2)
    cdef double *corner = L + half * (ld + 1)
    if columns == STRIP:
        factor_in_place(rows, L, ld, sign, magnitude, pivot, &repaired)
        return repaired
    repaired = factor_block(rows, half, L, ld, sign, pivot, magnitude, W)
    weigh(columns - half, half, L + half * ld, ld, pivot, W, magnitude + half)
    subtract_product(rows - half, columns - half, half, L + half * ld, ld, W, padded(columns - half), 1,
                     corner, ld)
    return repaired + factor_block(rows - half, columns - half, corner, ld, sign + half, pivot + half,
                                   magnitude + half, W)


cdef hand_vectorized factor_in_place(Index rows, double *L, Index ld, const double *sign,
                                     const double *magnitude, double *pivot, Index *repaired) noexcept nogil:
    factor_columns(STRIP, rows, L, ld, L, ld, sign, magnitude, pivot, repaired)
