"""Triangular solves with a factor in panels, whose diagonal holds the inverses of the pivots.

Both passes read the factor as one stream. Sums take the unknown that was solved last as their last term,
since in a banded factor the wait for it is all of the time.
"""

from ...machine.platform cimport (
    Quad, hand_vectorized, inlined, lane, load, minus_product, plus, plus_product, splat, store
)
from ..sparse._vectors cimport Index
from ._panels cimport STRIP, Panels, below, width

cdef enum:
    # With no more rows than this, a Quad's sums come later than scalar ones.
    FEW_ROWS = 5


cdef void solve_panels(Panels P, const double *value, double *v) noexcept nogil:
    """Overwrite v with the solution of L D L' u = v. A Quad may be read from any entry of the factor."""
    forward(P, value, v)
    backward(P, value, v)


cdef hand_vectorized forward(Panels P, const double *value, double *v) noexcept nogil:
    """v = (L D)⁻¹ v."""
    cdef Index s, columns, count
    cdef const int *rows
    cdef const double *L
    cdef double *x
    for s in range(P.count):
        columns, count, rows = width(P, s), below(P, s), &P.rows[P.row_start[s]]
        L, x = value + P.value_start[s], v + P.first[s]
        if columns == 4:
            forward_strip(4, count, rows, L, x, v)
        elif columns == 1:
            forward_strip(1, count, rows, L, x, v)
        elif columns == 2:
            forward_strip(2, count, rows, L, x, v)
        elif columns == 3:
            forward_strip(3, count, rows, L, x, v)
        else:
            forward_block(columns, count, rows, L, x, v)


cdef hand_vectorized backward(Panels P, const double *value, double *v) noexcept nogil:
    """v = L'⁻¹ v."""
    cdef Index s, columns, count
    cdef const int *rows
    cdef const double *L
    cdef double *x
    for s in range(P.count - 1, -1, -1):
        columns, count, rows = width(P, s), below(P, s), &P.rows[P.row_start[s]]
        L, x = value + P.value_start[s], v + P.first[s]
        if columns == 4:
            backward_strip(4, count, rows, L, x, v)
        elif columns == 1:
            backward_strip(1, count, rows, L, x, v)
        elif columns == 2:
            backward_strip(2, count, rows, L, x, v)
        elif columns == 3:
            backward_strip(3, count, rows, L, x, v)
        else:
            backward_block(columns, count, rows, L, x, v)


cdef inline inlined forward_strip(Index columns, Index count, const int *rows, const double *L, double *x,
                                  double *v) noexcept nogil:
    """x is the part of v in the panel's own columns."""
    cdef Index i, k
    cdef double total
    cdef double known[4]
    for i in range(columns):
        known[i] = x[i]
        for k in range(i):
            known[i] -= L[i * columns + k] * known[k]
        x[i] = known[i] * L[i * columns + i]
    L += columns * columns
    for i in range(count):
        total = v[rows[i]]
        for k in range(columns):
            total -= L[i * columns + k] * known[k]
        v[rows[i]] = total


cdef inline inlined backward_strip(Index columns, Index count, const int *rows, const double *L, double *x,
                                   const double *v) noexcept nogil:
    cdef Index i, k
    cdef const double *lower = L + columns * columns
    cdef double total[4]
    cdef Quad one, other
    for k in range(columns):
        total[k] = x[k]
    if count <= FEW_ROWS:
        for i in range(count - 1, -1, -1):
            for k in range(columns):
                total[k] -= lower[i * columns + k] * v[rows[i]]
    else:
        one = other = splat(0)
        for i in range(count - 1, -1, -1):  # Two sums take turns, so that neither waits.
            one, other = other, plus_product(one, load(lower + i * columns), splat(v[rows[i]]))
        one = plus(one, other)
        for k in range(columns):
            total[k] -= lane(one, k)
    for i in range(columns - 1, -1, -1):
        x[i] = total[i]
        for k in range(i):
            total[k] -= L[i * columns + k] * total[i]


cdef hand_vectorized forward_block(Index columns, Index count, const int *rows, const double *L, double *x,
                                   double *v) noexcept nogil:
    cdef Index i, j, k, whole = count - count % STRIP
    cdef const double *lower = L + columns * columns
    cdef double total[4]
    for i in range(0, columns, 4):
        multiply_rows(STRIP, i, L + i * columns, columns, x, total)
        for j in range(STRIP):
            total[j] = x[i + j] - total[j]
            for k in range(j):
                total[j] -= L[(i + j) * columns + i + k] * total[k]
            x[i + j] = total[j]
    for i in range(0, whole, 4):
        multiply_rows(STRIP, columns, lower + i * columns, columns, x, total)
        for j in range(STRIP):
            v[rows[i + j]] -= total[j]
    for i in range(whole, count):
        multiply_rows(1, columns, lower + i * columns, columns, x, total)
        v[rows[i]] -= total[0]
    for i in range(columns):
        x[i] *= L[i * columns + i]


cdef hand_vectorized backward_block(Index columns, Index count, const int *rows, const double *L, double *x,
                                    const double *v) noexcept nogil:
    cdef Index i, j, k, whole = count - count % STRIP
    cdef const double *lower = L + columns * columns
    cdef double known[4]
    for i in range(0, whole, 4):
        for j in range(STRIP):
            known[j] = v[rows[i + j]]
        subtract_rows(STRIP, columns, lower + i * columns, columns, known, x)
    for i in range(whole, count):
        subtract_rows(1, columns, lower + i * columns, columns, &v[rows[i]], x)
    for i in range(columns - STRIP, -1, -4):
        for j in range(STRIP - 1, -1, -1):
            known[j] = x[i + j]
            for k in range(STRIP - 1, j, -1):
                known[j] -= L[(i + k) * columns + i + j] * known[k]
            x[i + j] = known[j]
        subtract_rows(STRIP, i, L + i * columns, columns, known, x)


cdef inline inlined multiply_rows(Index rows, Index columns, const double *M, Index ld, const double *x,
                                  double *product) noexcept nogil:
    """product = M x, for up to four rows of whole Quads."""
    cdef Index i, j
    cdef Quad total[4]
    for i in range(rows):
        total[i] = splat(0)
    for j in range(0, columns, 4):
        for i in range(rows):
            total[i] = plus_product(total[i], load(M + i * ld + j), load(x + j))
    for i in range(rows):
        product[i] = (lane(total[i], 0) + lane(total[i], 1)) + (lane(total[i], 2) + lane(total[i], 3))


cdef inline inlined subtract_rows(Index rows, Index columns, const double *M, Index ld, const double *known,
                                  double *x) noexcept nogil:
    """x -= M' known, for up to four rows of whole Quads."""
    cdef Index i, j
    cdef Quad total
    for j in range(0, columns, 4):
        total = load(x + j)
        for i in range(rows):
            total = minus_product(total, load(M + i * ld + j), splat(known[i]))
        store(x + j, total)
