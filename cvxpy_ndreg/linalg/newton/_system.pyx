"""The regularized Newton system, and its sparsified stand-in.

The *true* system, for a vector v = (Δx, Δy) of length n + m, is

        [ -(Q + diagonal + ρI)   A' ] v = rhs
        [   A                    δI ]

where Q has no diagonal of its own. The *sparsified* system adds R_p to the first block and R_d to the
second. Off their diagonals they are never formed: they are whatever cancels the fill within those two
blocks from pivoting on the dropped columns, N. R_p's diagonal is `column_shift`. R_d's is zero, unless
`spread` holds ‖a_j‖₁, which raises the diagonal of A_N θ A_N' to |A_N| θ |A_N|' e.

A row can be *cut* in the same way. The assembly leaves out its entries, the solves pivot on it first, and R_p
cancels the fill among the kept columns, whose diagonal rises by |A_R|' d⁻¹ |A_R| e.

Two guards against rounding touch the factor alone, so refinement removes their effect.
"""

cimport cython
from libc.math cimport fabs

from ._assembly cimport Assembly
from ..factor._factorization cimport Factorization
from ..ordering._graph cimport DROPPED, KEPT, is_clique
from ..sparse._matrix cimport Matrix, entries, length
from ..sparse._vectors cimport Index, clear, ints, larger, largest, reals

# A dependent row's pivot is rounding error of either sign. Inflating the diagonal outweighs that.
cdef double INFLATION = 1 + 2e-15
# A row that is pivoted before a kept column adds 1 / pivot to it, and must not swamp it.
cdef double LEAST_LEADING_PIVOT = 1e-10


@cython.final
cdef class NewtonSystem:
    """Write `diagonal` and any shifts, then `factor`. `dropped` is then the size of N.

    N is the columns that the present assembly leaves out, and those of the eliminated ones that are `skipped`
    or whose weight θ_j spread_j² is under the threshold given to `factor`. Cut rows count in `dropped` too.
    """

    def __init__(self, Matrix A, Matrix Q):
        self.A, self.Q, self.m, self.n, self.is_guarded = A, Q, A.rows, A.columns, True
        self.diagonal, self.theta = reals(self.n), reals(self.n)  # θ stays 0 for an explicit column.
        self.column_shift, self.column_work = reals(self.n), reals(self.n if entries(Q) else 0)
        self.spread, self.row_work, self.skipped = reals(self.n), reals(self.m), ints(self.n)

    def replace_values(self, Matrix A, Matrix Q):
        """Take matrices with the same patterns. Assemblies must be loaded again."""
        self.A, self.Q = A, Q

    cpdef use(self, Assembly assembly, Factorization factorization):
        """The *explicit* columns are the kept ones, and after them the dropped ones that Q couples."""
        cdef Index j, count = assembly.kept.shape[0]
        if assembly is self.assembly:
            return
        self.assembly, self.factorization, self.nodes = assembly, factorization, reals(assembly.K.columns)
        self.explicit, self.is_thin, self.has_cut_rows = assembly.kept, False, False
        for j in range(self.n):
            self.is_thin |= assembly.role[j] == DROPPED
        if entries(self.Q):
            self.explicit = ints(self.n)
            self.explicit[:count] = assembly.kept
            for j in range(self.n):
                if assembly.role[j] == DROPPED and length(self.Q, j):
                    self.explicit[count] = j
                    count += 1
            self.explicit = self.explicit[:count]

    cpdef cut_rows(self, double[::1] row_spread):
        """Say which rows the assembly in use has cut off: `row_spread` is positive for those."""
        self.row_spread, self.has_cut_rows, self.is_thin = row_spread, True, True
        self.row_inverse, self.row_image = reals(self.m), reals(self.m)

    cpdef void shift_by_rows(self) noexcept:
        """Set `spread` to ‖a_j‖₁, for each column that links two nodes."""
        cdef Index j, p
        with nogil:
            for j in range(self.n):
                self.spread[j] = 0
                if length(self.A, j) + length(self.Q, j) > 1:
                    for p in range(self.A.start[j], self.A.start[j + 1]):
                        self.spread[j] += fabs(self.A.value[p])

    cpdef void clear_shifts(self) noexcept:
        cdef Index j
        clear(self.spread)
        for j in range(self.n):
            if self.skipped[j]:
                self.skipped[j] = False
        if largest(self.column_shift):  # Reading pages that were never written takes no memory.
            clear(self.column_shift)

    cpdef Index factor(self, double rho, double delta, double threshold=0) except -2:
        """Factor the sparsified system. Return the number of pivots repaired, or -1 for a breakdown."""
        self.rho, self.delta = rho, delta
        with nogil:
            self.assemble(self.A, self.Q, self.assembly, threshold)
        return self.factorization.factor()

    cdef void assemble(self, Matrix A, Matrix Q, Assembly assembly, double threshold) noexcept nogil:
        cdef Index i, j, k, p, is_dropped, dropped = 0, clique = 0
        cdef double weight, size, spread
        cdef double inflation = INFLATION if self.is_guarded else 1
        cdef double least = LEAST_LEADING_PIVOT * self.is_guarded
        for i in range(self.m):
            self.row_work[i] = self.delta
        for j in range(self.n):
            if assembly.role[j] == KEPT:
                continue
            weight = self.theta[j] = 1 / pivot(self, j)
            spread = self.spread[j]
            is_dropped = (spread > 0) & (weight * spread * spread < threshold)
            is_dropped |= (assembly.role[j] == DROPPED) | self.skipped[j]
            dropped += is_dropped
            spread *= is_dropped
            assembly.weight[clique] = weight * (1 - is_dropped)
            clique += is_clique(A, assembly.role, j)
            for p in range(A.start[j], A.start[j + 1]):
                size = fabs(A.value[p])
                self.row_work[A.index[p]] += weight * size * larger(size, spread)
        for i in range(self.m):
            k = assembly.row_pivot[i]
            weight = self.row_work[i] * inflation
            assembly.K.value[assembly.K.start[k]] = larger(least * assembly.leads[k], weight)
        for i in range(self.m if self.has_cut_rows else 0):
            self.row_inverse[i] = (self.row_spread[i] > 0) / self.row_work[i]
            dropped += self.row_spread[i] > 0
        for k in range(assembly.kept.shape[0]):
            j = assembly.kept[k]
            weight = pivot(self, j)
            for p in range(A.start[j], A.start[j + 1] if self.has_cut_rows else 0):
                i, size = A.index[p], fabs(A.value[p])
                weight += self.row_inverse[i] * size * larger(size, self.row_spread[i])
            if self.explicit.shape[0] > assembly.kept.shape[0]:
                for p in range(Q.start[j], Q.start[j + 1]):
                    if assembly.role[Q.index[p]] == DROPPED:
                        weight -= self.theta[Q.index[p]] * Q.value[p] * Q.value[p]
            assembly.K.value[assembly.K.start[assembly.kept_pivot[k]]] = -weight * inflation
        for k in range(self.explicit.shape[0]):
            self.theta[self.explicit[k]] = 0
        assembly.add_cliques()
        self.dropped = dropped
