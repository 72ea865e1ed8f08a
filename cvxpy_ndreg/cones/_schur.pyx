"""A large matrix's term in the Newton system: a Schur complement, on rows or on columns.

Each node has a symmetric matrix B_i, and the term's entries are <B_i, P B_j P>. Following Fujisawa, Kojima
and Nakata, the B_j are taken from the densest to the sparsest, each against itself and those after it, and
each by the cheaper of two formulas.
"""

from libc.math cimport NAN, fabs, sqrt

from ..linalg.newton._term cimport Term
from ..linalg.sparse._matrix cimport Matrix, length
from ..linalg.sparse._runs cimport add_column, column_dot
from ..linalg.sparse._vectors cimport Index, assign, clear, inner, ints, largest, reals
from ._sandwich cimport Sandwich, is_sparse
from ._symmetric cimport add_transpose, gram, mirror, order_of, pack, transpose

import numpy as np
from scipy.linalg.lapack import dgeqrt

from ..machine.memory import fits

# A QR factorization with more flops than this would take many seconds at each iteration.
cdef double MOST_ROOT_FLOPS = 2e11
QR_PANEL = 32
# The relative error of a few operations.
cdef double ROUNDING = 2e-15

# Costs, in flops of the BLAS: of two entries in `by_pairs`, of an entry read from a product, and of a call.
cdef double PAIR = 60, READ = 30, CALL = 2e4
# The clock is read after about this much work.
cdef double BETWEEN_CHECKS = 2e8


cdef class Schur(Term):
    """The columns of B are the packed B_i. The cone's barrier keeps F up to date, and P is F F'.

    The k-th densest is that of node[k]. It is T + T', where T has the entries from start[k] to start[k + 1],
    each on whichever side of the diagonal leaves T few columns.

    Near the solution, a product with P has a rounding error that the residuals cannot bear. So the owned
    unknowns are the `total` of the very products that refinement has `kept`, and whose errors it has removed.
    Once a solve `was_refined`, the term `is_touchy`: P is too ill-conditioned, and products go through F.
    """

    cdef Index n
    cdef Matrix B
    cdef Sandwich sandwich
    cdef double sign
    cdef bint is_touchy, was_refined, has_kept, has_image
    cdef double[::1] F, F_transposed, P, weight, sums, packed, total, last, kept, source, image
    cdef int[::1] node, start, owner, row, column, depth, used_rows, used_columns

    def __init__(self, Matrix B, nodes, owned, double[::1] F, Sandwich sandwich):
        self.B, self.nodes, self.owned, self.sandwich = B, nodes, owned, sandwich
        self.F, self.F_transposed, self.P = F, reals(F.shape[0]), reals(F.shape[0])
        self.source, self.image = reals(B.rows), reals(B.rows)
        self.n, self.packed = order_of(B.rows), reals(B.rows)
        self.total, self.last, self.kept = reals(B.rows), reals(B.columns), reals(B.columns)
        self.values, self.sums = reals(B.columns * B.columns), reals(B.columns)
        self.node = np.argsort(-np.diff(B.start), kind="stable").astype(np.intc)
        rows, columns = (axis.astype(np.intc) for axis in np.tril_indices(self.n))
        is_used = np.bincount(B.index[:B.start[B.columns]], minlength=B.rows) > 0
        self.used_rows, self.used_columns = rows[is_used], columns[is_used]
        self.list_entries(rows, columns)

    cdef int list_entries(self, const int[::1] rows, const int[::1] columns) except -1:
        cdef Matrix B = self.B
        cdef Index i, j, k, p, e = 0, count = B.start[B.columns]
        cdef int[::1] degree = ints(self.n), seen = ints(self.n, -1)
        self.start, self.depth = ints(B.columns + 1), ints(B.columns)
        self.row, self.column, self.weight = ints(count), ints(count), reals(count)
        for k in range(B.columns):
            degree[:] = 0
            for p in range(B.start[self.node[k]], B.start[self.node[k] + 1]):
                degree[rows[B.index[p]]] += 1
                degree[columns[B.index[p]]] += 1
            for p in range(B.start[self.node[k]], B.start[self.node[k] + 1]):
                i, j = rows[B.index[p]], columns[B.index[p]]
                if degree[i] > degree[j]:
                    i, j = j, i
                self.row[e], self.column[e] = i, j
                self.weight[e] = B.value[p] * (0.5 if i == j else sqrt(0.5))
                self.depth[k] += seen[j] != k
                seen[j], e = k, e + 1
            self.start[k + 1] = e
        self.owner = np.repeat(np.arange(B.columns, dtype=np.intc), np.diff(self.start))
        return 0

    def compute(self, clock):
        cdef Index i, k, m = self.B.columns
        cdef double count, rest, pairs, product, work = 0
        cdef double *row
        with nogil:
            self.is_touchy = self.was_refined
            self.has_image = False
            transpose(self.n, self.n, &self.F[0], &self.F_transposed[0])
            gram(self.n, "N", &self.F[0], &self.P[0])
            mirror(self.n, &self.P[0])
            for k in range(m):
                count, rest = self.start[k + 1] - self.start[k], self.start[m] - self.start[k]
                pairs = PAIR * count * rest
                product = CALL + READ * rest + 2.0 * self.n * (self.n * (self.depth[k] + 4) + 4 * count)
                if pairs < product:
                    self.by_pairs(k)
                else:
                    self.by_product(k)
                row = &self.values[self.node[k] * m]
                for i in range(k):
                    row[self.node[i]] = 0
                for i in range(k, m):
                    row[self.node[i]] = self.sums[i]
                row[self.node[k]] *= 0.5
                work += min(pairs, product)
                if work > BETWEEN_CHECKS:
                    work = 0
                    with gil:
                        clock.check()
            add_transpose(m, &self.values[0])

    def root(self, clock):
        """The R of a QR factorization of the F'B_i F, whose condition is the root of the term's."""
        cdef Index k, m = self.B.columns, size = self.B.rows
        if 2.0 * size * m * m > MOST_ROOT_FLOPS or not fits(2 * size * m):
            return None
        cdef double[::1] scaled = np.empty(size * m)
        self.is_touchy = True
        for k in range(m):
            with nogil:
                self.take_node(k, &self.F_transposed[0])
                pack(self.n, self.sandwich.whole(), &scaled[self.node[k] * size])
            clock.check()
        columns = np.reshape(scaled.base, (size, m), order="F")
        factored = dgeqrt(min(QR_PANEL, m, size), columns, overwrite_a=True)[0]
        return np.ascontiguousarray(np.triu(factored[:m]))

    cdef void by_pairs(self, Index k) noexcept nogil:
        """<E_ab + E_ba, P (E_cd + E_dc) P> = 2 (P_ac P_bd + P_ad P_bc)."""
        cdef Index e, f, i, m = self.B.columns
        cdef const double *c
        cdef const double *d
        cdef const double *weight = &self.weight[0]
        cdef const int *row = &self.row[0]
        cdef const int *column = &self.column[0]
        cdef const int *owner = &self.owner[0]
        cdef double *sums = &self.sums[0]
        cdef double factor
        for i in range(k, m):
            sums[i] = 0
        for e in range(self.start[k], self.start[k + 1]):
            c, d, factor = &self.P[row[e] * self.n], &self.P[column[e] * self.n], 2 * weight[e]
            for f in range(self.start[k], self.start[m]):
                sums[owner[f]] += factor * weight[f] * (c[row[f]] * d[column[f]] + d[row[f]] * c[column[f]])

    cdef void take_node(self, Index k, const double *P) noexcept nogil:
        cdef Index e
        if is_sparse(self.n, length(self.B, self.node[k]) // 2):
            self.sandwich.begin(self.n, P)
            for e in range(self.start[k], self.start[k + 1]):
                self.sandwich.add(self.column[e], self.row[e], self.weight[e])
        else:
            clear(self.packed)
            add_column(self.B, self.node[k], 1, &self.packed[0])
            self.sandwich.take(self.n, P, &self.packed[0])

    cdef void by_product(self, Index k) noexcept nogil:
        """The product of a dense B_k can cancel to far less than P's rounding error, as that of 1 1' does."""
        cdef Index i
        cdef bint is_dense = self.depth[k] > self.n // 2
        cdef double square = 0
        if self.is_touchy and is_dense:
            self.take_node(k, &self.F_transposed[0])
            pack(self.n, self.sandwich.whole(), &self.packed[0])
            square = inner(self.packed, self.packed)
            self.sandwich.take(self.n, &self.F[0], &self.packed[0])
            pack(self.n, self.sandwich.whole(), &self.packed[0])
        else:
            self.take_node(k, &self.P[0])
            self.sandwich.sample(self.used_rows, self.used_columns, &self.packed[0])
        for i in range(k, self.B.columns):
            self.sums[i] = column_dot(self.B, self.node[i], &self.packed[0])
        self.sums[k] = square or self.sums[k]

    def multiply(self, const double[::1] v):
        cdef Index i
        cdef double[::1] image = np.empty(self.B.columns)
        with nogil:
            assign(self.last, v)
            self.spread(v)
            for i in range(self.B.columns):
                image[i] = column_dot(self.B, i, &self.packed[0])
        return image.base

    def keep(self):
        self.was_refined, self.has_kept = self.was_refined or self.has_kept, True
        self.add_last()

    cdef void add_last(self) noexcept nogil:
        cdef Index i
        for i in range(self.B.columns):
            self.kept[i] += self.last[i]
        for i in range(self.B.rows):
            self.total[i] += self.sign * self.packed[i]

    cdef void spread(self, const double[::1] v) noexcept nogil:
        """Put P (B v) P in `packed`."""
        cdef Index i
        clear(self.packed)
        for i in range(self.B.columns):
            add_column(self.B, i, v[i], &self.packed[0])
        self.sandwich_packed()

    cdef void sandwich_packed(self) noexcept nogil:
        if self.is_touchy:
            self.sandwich.take(self.n, &self.F_transposed[0], &self.packed[0])
            pack(self.n, self.sandwich.whole(), &self.packed[0])
        self.sandwich.take(self.n, &self.F[0] if self.is_touchy else &self.P[0], &self.packed[0])
        pack(self.n, self.sandwich.whole(), &self.packed[0])

    cdef void sandwich_residual(self) noexcept nogil:
        """The directions of one iteration remove shares of one residual, so its `image` serves them all."""
        cdef Index t
        cdef double share = multiple(self.packed, self.source) if self.has_image else NAN
        if share == share:
            for t in range(self.B.rows):
                self.packed[t] = share * self.image[t]
            return
        assign(self.source, self.packed)
        self.sandwich_packed()
        assign(self.image, self.packed)
        self.has_image = True

    cdef void begin_total(self, double[::1] v) noexcept nogil:
        """`total` has its constant part. Pass that on to the nodes of the right-hand side v."""
        cdef Index i
        clear(self.kept)
        self.has_kept = False
        for i in range(self.B.columns):
            v[self.nodes[i]] -= column_dot(self.B, i, &self.total[0])

    cdef int finish_total(self, const double[::1] v) except -1:
        """Add the part of the solution v that has not been kept, as when it was not refined."""
        cdef Index i
        for i in range(self.B.columns):
            self.last[i] = v[self.nodes[i]] - self.kept[i]
        if largest(self.last) != 0:
            with nogil:
                self.spread(self.last)
            self.add_last()
        return 0


cdef double multiple(const double[::1] v, const double[::1] of) noexcept nogil:
    """The k with v = k `of` in every entry but for rounding, or NaN."""
    cdef Index t, top = 0
    for t in range(v.shape[0]):
        top = t if fabs(of[t]) > fabs(of[top]) else top
    cdef double k = v[top] / of[top] if of[top] else 0
    for t in range(v.shape[0]):
        if not fabs(v[t] - k * of[t]) <= ROUNDING * fabs(v[t]):
            return NAN
    return k


cdef class OnRows(Schur):
    """A matrix variable. The nodes are the rows in which it has entries, and P X P is Θ X. The total is

            Δs = aim - Θ r + Θ B Δy.

    The barrier writes the `aim` in this form. Passed through Θ as a part of r, it would lose its digits.
    """

    cdef double[::1] aim

    def __init__(self, B, nodes, owned, G, sandwich, double[::1] aim):
        Schur.__init__(self, B, nodes, owned, G, sandwich)
        self.aim, self.sign = aim, 1

    def condense(self, double[::1] v):
        cdef Index t
        with nogil:
            for t in range(self.B.rows):
                self.packed[t] = v[self.owned[t]]
            self.sandwich_residual()
            for t in range(self.B.rows):
                self.total[t] = self.aim[t] - self.packed[t]
            self.begin_total(v)

    def expand(self, double[::1] v):
        cdef Index t
        self.finish_total(v)
        for t in range(self.B.rows):
            v[self.owned[t]] = self.total[t]


cdef class OnColumns(Schur):
    """A matrix inequality. Each entry has a row of its own, pivot (B x + s) = b, which is owned too.

    The nodes are the columns in those rows, and P X P is Θ⁻¹ X. So Δs = r_row / pivot - B Δx. The total is

            pivot Δy = r + Θ⁻¹ (r_row / pivot) - Θ⁻¹ B Δx.
    """

    cdef double[::1] pivot

    def __init__(self, B, nodes, owned, K, sandwich, double[::1] pivot):
        Schur.__init__(self, B, nodes, owned, K, sandwich)
        self.pivot, self.sign = pivot, -1

    def condense(self, double[::1] v):
        cdef Index t, size = self.B.rows
        with nogil:
            for t in range(size):
                self.packed[t] = v[self.owned[size + t]] / self.pivot[t]
            self.sandwich_residual()
            for t in range(size):
                self.total[t] = v[self.owned[t]] + self.packed[t]
            self.begin_total(v)

    def expand(self, double[::1] v):
        cdef Index i, t, size = self.B.rows
        self.finish_total(v)
        for t in range(size):
            self.packed[t] = v[self.owned[size + t]] / self.pivot[t]
        for i in range(self.B.columns):
            add_column(self.B, i, -v[self.nodes[i]], &self.packed[0])
        for t in range(size):
            v[self.owned[t]], v[self.owned[size + t]] = self.packed[t], self.total[t] / self.pivot[t]
