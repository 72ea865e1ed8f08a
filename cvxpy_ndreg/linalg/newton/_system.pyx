"""The regularized Newton system, and its sparsified stand-in.

The *true* system, for a vector v = (Δx, Δy) of length n + m, is

        [ -(Q + diagonal + ρI)   A' ] v = rhs
        [   A                    δI ]

where Q has no diagonal of its own. The *sparsified* system adds R_p to the first block and R_d to the
second. Off their diagonals they are never formed: they are whatever cancels the fill within those two
blocks from pivoting on the dropped columns, N. R_p's diagonal is `column_shift`. R_d's is zero, unless
`shifts_by_rows` is set, which raises the diagonal of A_N θ A_N' to |A_N| θ |A_N|' e.

A row can be *cut* in the same way. The assembly leaves out its entries, the solves pivot on it first, and R_p
cancels the fill among the kept columns, whose diagonal rises by |A_R|' d⁻¹ |A_R| e.

Two guards against rounding touch the factor alone, so refinement removes their effect.
"""

cimport cython
from libc.math cimport fabs

from ...machine.platform cimport Unaliased, hand_vectorized, inlined
from ..factor._factorization cimport Factorization
from ..ordering._graph cimport DROPPED, KEPT
from ..sparse._matrix cimport Matrix, entries, length, tail
from ..sparse._runs cimport Run, count_runs, find_runs, run_at, unrolled
from ..sparse._vectors cimport Index, clear, ints, larger, largest, reals, seldom_ints, seldom_reals
from ._assembly cimport Assembly
from ._blocks cimport Blocks

import numpy as np

# A dependent row's pivot is rounding error of either sign. Inflating the diagonal outweighs that.
cdef double INFLATION = 1 + 2e-15
# A row that is pivoted before a kept column adds 1 / pivot to it, and must not swamp it.
cdef double LEAST_LEADING_PIVOT = 1e-10


cdef struct Pass:
    # What `pivot_out` reads, with the place of its next product and the count of N so far.
    const double *diagonal
    const double *shift
    const int *role
    const int *skipped
    const int *place
    double rho, threshold, by_rows
    Index dropped


@cython.final
cdef class NewtonSystem:
    """Write `diagonal` and any shifts, then `factor`. `dropped` is then the size of N.

    N is the columns that the present assembly leaves out, and those of the eliminated ones that are `skipped`
    or whose weight θ_j ‖a_j‖₁² is under the threshold given to `factor`. Cut rows count in `dropped` too.

    With `blocks`, A is theirs, and the system takes in their terms. Entries of A and Q that are in a `dense`
    part are in neither matrix. Their columns must be kept, and the factorization must add them by itself.
    """

    def __init__(self, Matrix A, Matrix Q, Blocks blocks=None, dense=None):
        self.dense, self.has_dense = dense, dense is not None
        self.m, self.n, self.is_guarded = A.rows, A.columns, True
        self.replace_values(A, Q, blocks)
        self.diagonal, self.theta = reals(self.n), reals(self.n)  # θ stays 0 for an explicit column.
        self.column_shift, self.skipped = seldom_reals(self.n), seldom_ints(self.n)
        self.row_work, self.column_work = reals(self.m), reals(self.n if entries(Q) else 0)

    def replace_values(self, Matrix A, Matrix Q, Blocks blocks=None):
        """Take matrices with the same patterns. Assemblies must be loaded again."""
        self.A, self.Q, self.blocks, self.terms = A, Q, blocks, [] if blocks is None else blocks.terms
        self.has_blocks, self.has_terms = blocks is not None and not blocks.is_diagonal, bool(self.terms)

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
        self.explicit_runs = find_runs(self.A, &self.explicit[0] if count else NULL, count)
        if self.has_terms:  # Where their nodes are in a brief vector.
            unknowns = np.concatenate([self.explicit, self.n + np.arange(self.m)])
            self.term_slots = [np.searchsorted(unknowns, nodes) for nodes in self.blocks.cliques]
        if self.has_dense:
            is_brief = np.r_[np.asarray(assembly.role) == KEPT, np.ones(self.m, bool)]
            self.brief_dense = self.dense.renumbered(np.cumsum(is_brief) - 1)

    cdef int add_terms(self) except -1:
        pivots = np.concatenate([self.assembly.kept_pivot, self.assembly.row_pivot])
        for term, slots in zip(self.terms, self.term_slots):
            if not self.is_guarded and (root := term.root(self.factorization.clock)) is not None:
                self.factorization.add_square(pivots[slots], root)
            else:
                self.assembly.add_term(pivots[slots], term.values, INFLATION)
        return 0

    cdef int multiply_terms(self, double[::1] brief, double[::1] image) except -1:
        """Add their products, and the dense part's, with a brief vector to its image."""
        cdef Index k
        cdef const Index[::1] at
        cdef const double[::1] product
        v, out = np.asarray(brief), np.asarray(image)
        for term, slots in zip(self.terms, self.term_slots or []):
            at, product = slots, term.multiply(v[slots])
            for k in range(at.shape[0]):
                image[at[k]] += -product[k] if at[k] < self.explicit.shape[0] else product[k]
        if self.has_dense:
            self.brief_dense.add_newton_product(v, out)
        return 0

    cpdef cut_rows(self, double[::1] row_spread):
        """Say which rows the assembly in use has cut off: `row_spread` is positive for those."""
        self.row_spread, self.has_cut_rows, self.is_thin = row_spread, True, True
        self.row_inverse, self.row_image = reals(self.m), reals(self.m)

    cpdef void clear_shifts(self) noexcept:
        cdef Index j
        self.shifts_by_rows = False
        for j in range(self.n):
            if self.skipped[j]:
                self.skipped[j] = False
        if largest(self.column_shift):  # Reading pages that were never written takes no memory.
            clear(self.column_shift)

    cpdef Index factor(self, double rho, double delta, double threshold=0) except -2:
        """Factor the sparsified system. Return the number of pivots repaired, or -1 for a breakdown."""
        self.rho, self.delta = rho, delta
        if self.has_terms:  # Those on columns were added to the entries of Q.
            self.assembly.load(self.Q, self.A)
        elif self.has_blocks:
            self.assembly.follow(self.A, self.blocks.changing)
        with nogil:
            self.assemble(self.A, self.Q, self.assembly, threshold)
        if self.has_terms:
            self.add_terms()
        return self.factorization.factor()

    cdef void assemble(self, Matrix A, Matrix Q, Assembly assembly, double threshold) noexcept nogil:
        cdef Index i, j, k, p, dropped = 0
        cdef double weight, size
        cdef double inflation = INFLATION if self.is_guarded else 1
        cdef double least = LEAST_LEADING_PIVOT * self.is_guarded
        for i in range(self.m):
            self.row_work[i] = self.delta
        assembly.clear_products()
        if self.n:
            pivot_out(self, threshold if self.shifts_by_rows else 0, &dropped)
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
        self.dropped = dropped


cdef hand_vectorized pivot_out(NewtonSystem system, double threshold, Index *dropped) noexcept nogil:
    """Find θ for the columns that are not kept, and add their terms to `row_work` and to K."""
    cdef Index k
    cdef Run run
    cdef Pass state = Pass(
        &system.diagonal[0], &system.column_shift[0], &system.assembly.role[0], &system.skipped[0],
        &system.assembly.product_place[0], system.rho, threshold, system.shifts_by_rows, 0,
    )
    for k in range(count_runs(system.assembly.pivoted_runs)):
        run = run_at(system.A, system.assembly.pivoted_runs, k)
        unrolled(pivot_out_run, run, &state, &system.theta[0], tail(system.row_work, 0),
                 tail(system.assembly.K.value, 0))
    dropped[0] = state.dropped


cdef inline inlined pivot_out_run(Index size, Run run, Pass *state, Unaliased theta, Unaliased rows,
                                  Unaliased K) noexcept nogil:
    cdef Index j, p, q
    cdef const int *index = run.index
    cdef const double *a = run.value
    cdef double weight, spread, term
    cdef bint is_dropped
    for j in range(run.first, run.end):
        weight = theta[j] = 1 / (state.diagonal[j] + state.rho + state.shift[j])
        spread = 0
        for p in range(size if size > 1 else 0):
            spread += fabs(a[p])
        is_dropped = (size > 1) & (weight * spread * spread < state.threshold)
        is_dropped |= (state.role[j] == DROPPED) | state.skipped[j]
        state.dropped += is_dropped
        if is_dropped:
            for p in range(size):
                rows[index[p]] += weight * fabs(a[p]) * larger(fabs(a[p]), spread * state.by_rows)
            state.place += size * (size - 1) // 2 * (state.role[j] != DROPPED)
        else:
            for p in range(size):
                term = weight * a[p]
                rows[index[p]] += term * a[p]
                for q in range(p + 1, size):
                    K[state.place[q - p - 1]] += term * a[q]
                state.place += size - p - 1
        index, a = index + size, a + size
