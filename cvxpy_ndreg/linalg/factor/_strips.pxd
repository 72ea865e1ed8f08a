"""The inner loops of a factorization, on strips: matrices of up to four columns, stored by rows.

A row of the target is one Quad or two, so an update scatters whole rows and needs no code for remainders.
Each loop is compiled for every width of strip, which keeps its operands in registers.
"""

from libc.math cimport fabs

from ...machine.platform cimport (
    Quad, absolute, inlined, lane, load, minus_product, plus, plus_product, quad_of, splat, store, times
)
from ..sparse._vectors cimport Index
from ._factorization cimport sound_pivot


cdef struct Window:
    # Columns `first` to `end` of the panel being computed. Row i of L is at entries + ld * place[i].
    Index first, end, ld
    double *entries
    const int *place
    double *magnitude  # For each column, the size of the terms summed into its diagonal entry.


cdef struct Update:
    # The last `count` rows of a finished panel of `depth` columns. The first is a column of the target.
    Index depth, count
    const int *rows
    const double *L
    const double *pivot


cdef extern from *:
    "static const double ndreg_impulse[15] = {0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0};"
    # From IMPULSE + 7 - k, eight entries are the unit vector k.
    const double *IMPULSE "ndreg_impulse"


cdef inline inlined subtract_strip(Index quads, Update update, Window window) noexcept nogil:
    """Subtract L D L' from a window that is so many Quads wide."""
    if update.depth == 4:
        subtract_columns(4, quads, update, window)
    elif update.depth == 1:
        subtract_columns(1, quads, update, window)
    elif update.depth == 2:
        subtract_columns(2, quads, update, window)
    else:
        subtract_columns(3, quads, update, window)


cdef inline inlined subtract_columns(Index depth, Index quads, Update update, Window window) noexcept nogil:
    cdef Index i = 0, k, q
    cdef const double *L = update.L
    cdef double *row
    cdef Quad weight[2][4]
    cdef Quad unit, total, weighted, left, right
    for q in range(quads):
        for k in range(depth):
            weight[q][k] = splat(0)
    while True:  # Transpose the rows that are the window's columns.
        for q in range(quads):
            unit = load(IMPULSE + 7 + 4 * q + window.first - update.rows[i])
            for k in range(depth):
                weight[q][k] = plus_product(weight[q][k], unit, splat(L[i * depth + k]))
        i += 1
        if i == update.count or update.rows[i] >= window.end:
            break
    for q in range(quads):
        total = load(window.magnitude + 4 * q)
        for k in range(depth):
            weighted = times(weight[q][k], splat(update.pivot[k]))
            total = plus(total, absolute(times(weighted, weight[q][k])))
            weight[q][k] = weighted
        store(window.magnitude + 4 * q, total)
    for i in range(update.count):
        row = window.entries + window.ld * window.place[update.rows[i]]
        left, right = load(row), load(row + 4 * (quads - 1))
        for k in range(depth):
            left = minus_product(left, weight[0][k], splat(L[i * depth + k]))
            right = minus_product(right, weight[quads - 1][k], splat(L[i * depth + k]))
        store(row, left)
        if quads == 2:
            store(row + 4, right)


cdef inline inlined factor_strip(Index columns, Index rows, const double *A, double *L, const double *sign,
                                 const double *magnitude, double *pivot, Index *repaired) noexcept nogil:
    """Factor the trapezoid A, which has a Quad for each row, into L, which is packed."""
    if columns == 4:
        factor_columns(4, rows, A, 4, L, 4, sign, magnitude, pivot, repaired)
    elif columns == 1:
        factor_columns(1, rows, A, 4, L, 1, sign, magnitude, pivot, repaired)
    elif columns == 2:
        factor_columns(2, rows, A, 4, L, 2, sign, magnitude, pivot, repaired)
    else:
        factor_columns(3, rows, A, 4, L, 3, sign, magnitude, pivot, repaired)


cdef inline inlined factor_columns(Index columns, Index rows, const double *A, Index lda, double *L, Index ld,
                                   const double *sign, const double *magnitude, double *pivot,
                                   Index *repaired) noexcept nogil:
    """L may be A itself. Its diagonal gets the inverses of the pivots."""
    cdef Index i, j, k
    cdef double d, size
    cdef double square[4][4]
    cdef double row[4]
    cdef Quad entries, inverse, first, second, third
    for i in range(columns):
        d, size = A[i * lda + i], magnitude[i]
        for j in range(i):
            row[j] = A[i * lda + j]
            for k in range(j):
                row[j] -= row[k] * square[j][k]
            square[i][j] = L[i * ld + j] = row[j] * square[j][j]
            d -= row[j] * square[i][j]
            size += fabs(row[j] * square[i][j])
        pivot[i] = sound_pivot(d, sign[i], size, repaired)
        square[i][i] = L[i * ld + i] = 1 / pivot[i]
    if columns == 4:
        inverse = quad_of(square[0][0], square[1][1], square[2][2], square[3][3])
        first = quad_of(0, square[1][0], square[2][0], square[3][0])
        second, third = quad_of(0, 0, square[2][1], square[3][1]), quad_of(0, 0, 0, square[3][2])
        for i in range(columns, rows):
            entries = minus_product(load(A + i * lda), first, splat(A[i * lda]))
            entries = minus_product(entries, second, splat(lane(entries, 1)))
            entries = minus_product(entries, third, splat(lane(entries, 2)))
            store(L + i * ld, times(entries, inverse))
        return
    for i in range(columns, rows):
        for j in range(columns):
            row[j] = A[i * lda + j]
            for k in range(j):
                row[j] -= row[k] * square[j][k]
            L[i * ld + j] = row[j] * square[j][j]
