"""The regularized Newton system, and its sparsified stand-in.

The *true* system, for a vector v = (Δx, Δy) of length n + m, is

        [ -(Q + diagonal + ρI)   A' ] v = rhs
        [   A                    δI ]

where Q has no diagonal of its own. The *sparsified* system adds R_p to the first block and R_d to the
second. Off their diagonals they are never formed: they are whatever cancels the fill within those two
blocks from pivoting on the dropped columns, N. R_p's diagonal is `column_shift`. R_d's is zero, unless
`spread` holds ‖a_j‖₁, which raises the diagonal of A_N θ A_N' to |A_N| θ |A_N|' e.

Two guards against rounding touch the factor alone, so refinement removes their effect.
"""

cimport cython
from libc.math cimport fabs

from ._assembly cimport Assembly
from ._factorization cimport Factorization
from ._graph cimport DROPPED, KEPT
from ._sparse cimport Matrix, add_column, column_dot, entries, length, tail
from ._vectors cimport Index, assign, clear, ints, larger, largest, reals

# A dependent row's pivot is rounding error of either sign. Inflating the diagonal outweighs that.
cdef double INFLATION = 1 + 2e-15
# A row that is pivoted before a kept column adds 1 / pivot to it, and must not swamp it.
cdef double LEAST_LEADING_PIVOT = 1e-10


@cython.final
cdef class NewtonSystem:
    """Write `diagonal` and any shifts, then `factor`. `dropped` is then the size of N.

    N is the columns that the present assembly leaves out, and those of the eliminated ones whose weight
    θ_j spread_j² is under the threshold given to `factor`.
    """

    def __init__(self, Matrix A, Matrix Q):
        self.A, self.Q, self.m, self.n, self.is_guarded = A, Q, A.rows, A.columns, True
        self.diagonal, self.theta, self.clique_theta = reals(self.n), reals(self.n), reals(self.n)
        self.column_shift, self.column_work = reals(self.n), reals(self.n if entries(Q) else 0)
        self.spread, self.row_work = reals(self.n), reals(self.m)

    def replace_values(self, Matrix A, Matrix Q):
        """Take matrices with the same patterns. Assemblies must be loaded again."""
        self.A, self.Q = A, Q

    def use(self, Assembly assembly, Factorization factorization):
        cdef Index j, count = 0, loose = 0
        self.assembly, self.factorization, self.nodes = assembly, factorization, reals(assembly.K.columns)
        # A solve satisfies the equation of a pivoted-out column exactly, unless Q couples it to others.
        self.explicit, self.loose = ints(self.n), ints(self.n if entries(self.Q) else 0)
        for j in range(self.n):
            if assembly.role[j] == KEPT or length(self.Q, j):
                self.explicit[count] = j
                count += 1
                if assembly.role[j] != KEPT:
                    self.loose[loose] = j
                    loose += 1
        self.explicit, self.loose = self.explicit[:count], self.loose[:loose]

    def shift_by_rows(self):
        """Set `spread` to ‖a_j‖₁, for each column that links two nodes."""
        cdef Index j, p
        with nogil:
            for j in range(self.n):
                self.spread[j] = 0
                if length(self.A, j) + length(self.Q, j) > 1:
                    for p in range(self.A.start[j], self.A.start[j + 1]):
                        self.spread[j] += fabs(self.A.value[p])

    def clear_shifts(self):
        clear(self.spread)
        if largest(self.column_shift):  # Reading pages that were never written takes no memory.
            clear(self.column_shift)

    def factor(self, double rho, double delta, double threshold=0):
        """Factor the sparsified system. Return the number of pivots repaired, or -1 for a breakdown."""
        self.rho, self.delta = rho, delta
        with nogil:
            self.assemble(self.A, self.Q, self.assembly, threshold)
        return self.factorization.factor()

    cdef void assemble(self, Matrix A, Matrix Q, Assembly assembly, double threshold) noexcept nogil:
        cdef Index i, j, k, p, is_dropped, dropped = 0
        cdef double weight, size, spread
        cdef double inflation = INFLATION if self.is_guarded else 1
        cdef double least = LEAST_LEADING_PIVOT * self.is_guarded
        for i in range(self.m):
            self.row_work[i] = self.delta
        for j in range(self.n):
            if assembly.role[j] == KEPT:
                self.theta[j] = 0
                continue
            weight = self.theta[j] = 1 / (self.diagonal[j] + self.rho + self.column_shift[j])
            spread = self.spread[j]
            is_dropped = (spread > 0) & (weight * spread * spread < threshold)
            is_dropped |= assembly.role[j] == DROPPED
            dropped += is_dropped
            spread *= is_dropped
            self.clique_theta[j] = weight * (1 - is_dropped)
            for p in range(A.start[j], A.start[j + 1]):
                size = fabs(A.value[p])
                self.row_work[A.index[p]] += weight * size * larger(size, spread)
        for i in range(self.m):
            k = assembly.row_pivot[i]
            weight = self.row_work[i] * inflation
            assembly.K.value[assembly.K.start[k]] = larger(least * assembly.leads[k], weight)
        for k in range(assembly.kept.shape[0]):
            j = assembly.kept[k]
            weight = self.diagonal[j] + self.rho + self.column_shift[j]
            if self.loose.shape[0]:
                for p in range(Q.start[j], Q.start[j + 1]):
                    weight -= self.theta[Q.index[p]] * Q.value[p] * Q.value[p]
            assembly.K.value[assembly.K.start[assembly.kept_pivot[k]]] = -weight * inflation
        assembly.add_cliques(A, self.clique_theta)
        self.dropped = dropped

    def solve(self, const double[::1] rhs, double[::1] out):
        """Solve the sparsified system."""
        self.approximate(rhs, out)

    cdef int approximate(self, const double[::1] rhs, double[::1] out) except -1 nogil:
        cdef Index i, j, k, n = self.n
        cdef double *dy = tail(out, n)
        cdef double scaled
        for i in range(self.m):
            dy[i] = rhs[n + i]
        for j in range(n):
            scaled = self.theta[j] * rhs[j]
            if scaled != 0:
                add_column(self.A, j, scaled, dy)
        for i in range(self.m):
            self.nodes[self.assembly.row_pivot[i]] = dy[i]
        for k in range(self.assembly.kept.shape[0]):
            out[self.assembly.kept[k]] = rhs[self.assembly.kept[k]]
        for k in range(self.loose.shape[0]):
            j = self.loose[k]
            add_column(self.Q, j, -self.theta[j] * rhs[j], &out[0])
        for k in range(self.assembly.kept.shape[0]):
            self.nodes[self.assembly.kept_pivot[k]] = out[self.assembly.kept[k]]

        self.factorization.substitute(self.nodes)

        for i in range(self.m):
            dy[i] = self.nodes[self.assembly.row_pivot[i]]
        for j in range(n):
            if self.theta[j] != 0:
                out[j] = self.theta[j] * (column_dot(self.A, j, dy) - rhs[j])
        for k in range(self.assembly.kept.shape[0]):
            out[self.assembly.kept[k]] = self.nodes[self.assembly.kept_pivot[k]]
        if self.loose.shape[0]:
            for j in range(n):
                self.column_work[j] = out[j] if self.theta[j] == 0 else 0
            for k in range(self.loose.shape[0]):
                j = self.loose[k]
                out[j] -= self.theta[j] * column_dot(self.Q, j, &self.column_work[0])
        return 0

    cdef void multiply(self, double[::1] v, double[::1] out) noexcept nogil:
        """The true matrix times v, on the explicit columns and then the rows."""
        cdef Index i, j, k, count = self.explicit.shape[0]
        cdef double *rows = tail(out, count)
        cdef double *dy = tail(v, self.n)
        for i in range(self.m):
            rows[i] = self.delta * dy[i]
        for j in range(self.n):
            add_column(self.A, j, v[j], rows)
        for k in range(count):
            j = self.explicit[k]
            out[k] = (column_dot(self.A, j, dy) - column_dot(self.Q, j, &v[0])
                      - (self.diagonal[j] + self.rho) * v[j])

    cdef void compress(self, const double[::1] v, double[::1] out) noexcept nogil:
        """The entries of v on the explicit columns and then the rows."""
        cdef Index k, count = self.explicit.shape[0]
        for k in range(count):
            out[k] = v[self.explicit[k]]
        assign(out[count:], v[self.n:])

    cdef void complete(self, double[::1] brief, double[::1] v) noexcept nogil:
        """Undo `compress`, for a solution whose right-hand side was zero on the other columns."""
        cdef Index j, k, count = self.explicit.shape[0]
        assign(v[self.n:], brief[count:count + self.m])
        for j in range(self.n):
            v[j] = self.theta[j] * column_dot(self.A, j, tail(brief, count)) if self.theta[j] else 0
        for k in range(count):
            v[self.explicit[k]] = brief[k]
