"""A factorization whose first pivots are many short *leaves*, no two of which are linked.

        K = [ D  L' ]       The rest has the matrix C - L D⁻¹ L', which another back end factors.
            [ L  C  ]

L D⁻¹ L' is a sparse Gram matrix, and a map gives the place of each of its products. A general factorization
would spend longer on finding each leaf's work than on doing it.
"""

cimport cython
from libc.math cimport fabs

from ...machine.platform cimport Unaliased, hand_vectorized, inlined
from ..sparse._matrix cimport Matrix, allocate, entries, length
from ..sparse._places cimport place_of
from ..sparse._runs cimport Run, add_dot, add_multiple, count_runs, find_runs, run_at, unrolled
from ..sparse._vectors cimport Index, clear, ints, reals
from ._factorization cimport FAILED, Factorization, sound_pivot


@cython.final
cdef class CondensedLDL(Factorization):
    """`leaves` and `rest` are pivots of K, the latter in the order of the `inner` factorization.

    Leaves of one length should stand together.
    """

    cdef Factorization inner
    cdef Matrix L
    cdef int[::1] leaves, rest, runs, product_place, rest_place
    cdef double[::1] inverse, work

    def __init__(self, Matrix K, double[::1] sign, int[::1] leaves, int[::1] rest, Factorization inner):
        cdef Index k, p, q, count = 0, products = 0
        cdef int[::1] position = ints(K.columns)
        self.K, self.sign, self.leaves, self.rest, self.inner = K, sign, leaves, rest, inner
        self.inverse, self.work = reals(leaves.shape[0]), reals(rest.shape[0])
        for k in range(rest.shape[0]):
            position[rest[k]], count = k, count + length(K, rest[k])
        self.rest_place, count = ints(count), 0
        for k in range(rest.shape[0]):
            for p in range(K.start[rest[k]], K.start[rest[k] + 1]):
                self.rest_place[count], count = place_of(inner.K, k, position[K.index[p]]), count + 1

        cdef Matrix L = allocate(rest.shape[0], leaves.shape[0], entries(K) - count - leaves.shape[0])
        count = 0
        for k in range(leaves.shape[0]):
            for p in range(K.start[leaves[k]] + 1, K.start[leaves[k] + 1]):
                L.index[count], count = position[K.index[p]], count + 1
            L.start[k + 1] = count
            products += length(L, k) * (length(L, k) + 1) // 2
        self.L, self.runs = L, find_runs(L, NULL, L.columns)
        self.product_place, count = ints(products), 0
        for k in range(L.columns):
            for p in range(L.start[k], L.start[k + 1]):
                for q in range(p, L.start[k + 1]):
                    self.product_place[count], count = place_of(inner.K, L.index[p], L.index[q]), count + 1

    cpdef Index factor(self) except -2:
        cdef Index repaired, more
        with nogil:
            repaired = self.condense(self.K, self.L, self.inner.K.value)
        more = self.inner.factor()
        return FAILED if more == FAILED else repaired + more

    cdef Index condense(self, Matrix K, Matrix L, double[::1] C) noexcept nogil:
        """Return the number of pivots repaired."""
        cdef Index k, p, q, size, at = 0, repaired = 0
        cdef const double *column
        cdef double pivot, term
        clear(C)
        for k in range(self.rest.shape[0]):
            for p in range(K.start[self.rest[k]], K.start[self.rest[k] + 1]):
                C[self.rest_place[at]], at = K.value[p], at + 1
        at = 0
        for k in range(L.columns):
            column, size = &K.value[K.start[self.leaves[k]]], length(L, k)
            pivot = sound_pivot(column[0], self.sign[self.leaves[k]], fabs(column[0]), &repaired)
            self.inverse[k] = 1 / pivot
            for p in range(size):
                term = L.value[L.start[k] + p] = column[1 + p] * self.inverse[k]
                for q in range(p, size):
                    C[self.product_place[at + q - p]] -= term * column[1 + q]
                at += size - p
        return repaired

    cdef int substitute(self, double[::1] v) except -1 nogil:
        cdef Index k
        for k in range(self.rest.shape[0]):
            self.work[k] = v[self.rest[k]]
        sweep(self, False, &v[0])
        self.inner.substitute(self.work)
        sweep(self, True, &v[0])
        for k in range(self.rest.shape[0]):
            v[self.rest[k]] = self.work[k]
        return 0


cdef hand_vectorized sweep(CondensedLDL F, bint is_backward, double *v) noexcept nogil:
    """Pass the leaves' right-hand sides on to the rest, or find their solution from its. F.L holds L D⁻¹."""
    cdef Index k
    cdef Run run
    for k in range(count_runs(F.runs)):
        run = run_at(F.L, F.runs, k)
        unrolled(sweep_run, run, is_backward, &F.leaves[0], &F.inverse[0], v, &F.work[0])


cdef inline inlined sweep_run(Index size, Run run, bint is_backward, const int *leaves, const double *inverse,
                              Unaliased v, Unaliased rest) noexcept nogil:
    cdef Index k
    cdef double total
    if is_backward:
        for k in range(run.first, run.end):
            total = 0
            add_dot(size, run, k, rest, &total)
            v[leaves[k]] = inverse[k] * v[leaves[k]] - total
    else:
        for k in range(run.first, run.end):
            add_multiple(size, run, k, -v[leaves[k]], rest)
