"""The one seam by which a Θ that is not diagonal enters the Newton system.

Its owner computes it, and hands it over in one of three forms. What is factored is still a matrix A of fixed
pattern with a diagonal, so it stays quasi-definite, and every ordering and factorization applies.

FACTORED    Θ = W W', for a few columns A_K. They are replaced by A_K W, with a diagonal of 1. The owner gives
            their right-hand side multiplied by W', and multiplies their solution by W.
LOW_RANK    Θ = (D + q q')⁻¹ + p p'. The columns stay, with the diagonal D. The term in p is one more column,
            A_K p, whose right-hand side p'r the owner puts in `along`. The term in q is one more row, q',
            with a slack column of its own.
OWNED       A `Term` eliminates the columns, and perhaps some rows. They are left empty. Where Θ is diagonal
            after all, no term is needed: the columns stay, and the owner writes Θ⁻¹ on the diagonal.
"""

cimport cython

from ..sparse._matrix cimport Matrix, allocate, entries, length, tail
from ..sparse._vectors cimport Index, assign, assign_at, clear, ints, reals

import numpy as np


@cython.final
cdef class Blocks:
    """Block k has the given matrix's columns from first + start[k]. `A` is the Newton system's matrix.

    The `extras` blocks of low rank each add two last columns and a last row, and extra[k] is the place of
    block k among them. For each given entry within a block, `place` is its position among the block's rows.
    """

    def __init__(self, Matrix given, Index first, int[::1] start, int[::1] form, list terms):
        cdef Index k
        self.first, self.start, self.form, self.terms, self.count = first, start, form, terms, form.shape[0]
        self.extra, self.along, self.owned = ints(self.count), reals(self.count), ints(0)
        for k in range(self.count):
            self.extra[k] = self.extras
            self.extras += form[k] == LOW_RANK
        if terms:
            self.owned = np.concatenate([term.owned for term in terms])
            given = without(given, self.owned)
        self.A = self.given = given
        self.changing, self.held = ints(0), reals(self.owned.shape[0])
        if self.count:
            self.find_pattern(touched_rows(given, first, start))
            self.list_changing()
        if self.extras:
            self.p, self.padded = reals(start[self.count]), reals(self.A.columns + self.A.rows)

    @property
    def is_diagonal(self):
        return not (self.count or self.terms)

    @property
    def cliques(self):
        """Each term's nodes, as unknowns of A."""
        n, nodes = self.given.columns, [np.asarray(term.nodes) for term in self.terms]
        return [np.where(unknowns < n, unknowns, unknowns + (self.A.columns - n)) for unknowns in nodes]

    def fits(self, Blocks other):
        """Whether the two have one pattern, so that an analysis of one serves the other."""
        return (self.A.has_pattern_of(other.A) and np.array_equal(self.changing, other.changing)
                and len(self.terms) == len(other.terms)
                and all([np.array_equal(a.nodes, b.nodes) for a, b in zip(self.terms, other.terms)]))

    cdef inline Index width(self, Index k) noexcept nogil:
        return self.start[k + 1] - self.start[k]

    cdef int find_pattern(self, Matrix touched) except -1:
        cdef Matrix F = self.given
        cdef Index j, k, p, size, first = self.first, count = entries(F), base = F.start[first]
        cdef int[::1] position = ints(F.rows)
        self.place = ints(F.start[first + self.start[self.count]] - base)
        for k in range(self.count):
            size = self.width(k)
            count += size * length(touched, k) if self.form[k] == FACTORED else size + length(touched, k) + 1
        self.A = allocate(F.rows + self.extras, F.columns + 2 * self.extras, count)
        for j in range(first):
            append_column(self.A, j, F, j)
        for k in range(self.count):
            for p in range(length(touched, k)):
                position[touched.index[touched.start[k] + p]] = p
            for p in range(F.start[first], F.start[first + self.width(k)]):
                self.place[p - base] = position[F.index[p]]
            for j in range(first, first + self.width(k)):
                if self.form[k] == FACTORED:
                    append_column(self.A, j, touched, k)
                else:
                    append_column(self.A, j, F, j)
                if self.form[k] == LOW_RANK:
                    append_entry(self.A, j, F.rows + self.extra[k])
            first += self.width(k)
        for j in range(first, F.columns):
            append_column(self.A, j, F, j)
        for k in range(self.count):
            if self.form[k] == LOW_RANK:
                j = F.columns + 2 * self.extra[k]
                append_column(self.A, j, touched, k)
                self.A.start[j + 2] = self.A.start[j + 1]
                append_entry(self.A, j + 1, F.rows + self.extra[k])
        return 0

    cdef int list_changing(self) except -1:
        """The entries of A that the owners write, in ascending order."""
        cdef Index j, k, p, count = 0
        cdef int[::1] changing = ints(entries(self.A) - self.A.start[self.first])
        for k in range(self.count):
            if self.form[k] == OWNED:
                continue
            for j in range(self.first + self.start[k], self.first + self.start[k + 1]):
                for p in range(self.A.start[j + 1] - 1 if self.form[k] == LOW_RANK else self.A.start[j],
                               self.A.start[j + 1]):
                    changing[count], count = p, count + 1
        for p in range(self.A.start[self.given.columns], entries(self.A)):
            changing[count], count = p, count + 1
        self.changing = changing[:count]
        return 0

    cdef inline void combine(self, Index k, const double *factors, Index column) noexcept nogil:
        """Write A_K times the factors into this column of A, which has all the block's rows."""
        cdef Index p, t, j = self.first + self.start[k], base = self.given.start[self.first]
        cdef double *out = tail(self.A.value, self.A.start[column])
        for p in range(length(self.A, column)):
            out[p] = 0
        for t in range(self.width(k)):
            for p in range(self.given.start[j + t], self.given.start[j + t + 1]):
                out[self.place[p - base]] += factors[t] * self.given.value[p]

    cdef void write_factored(self, Index k, const double *W, double *diagonal) noexcept nogil:
        """W is stored by columns, and `diagonal` begins at the block."""
        cdef Index t
        for t in range(self.width(k)):
            self.combine(k, W + t * self.width(k), self.first + self.start[k] + t)
            diagonal[t] = 1

    cdef void write_low_rank(self, Index k, const double *p, const double *q) noexcept nogil:
        cdef Index t
        self.combine(k, p, self.given.columns + 2 * self.extra[k])
        for t in range(self.width(k)):
            self.p[self.start[k] + t] = p[t]
            self.A.value[self.A.start[self.first + self.start[k] + t + 1] - 1] = q[t]

    cdef int complete(self, double[::1] diagonal) except -1:
        """Once the owners have written, fill the rest of the diagonal."""
        cdef Index j
        diagonal[self.given.columns:] = 1
        for j in range(self.owned.shape[0]):
            if self.owned[j] < self.given.columns:
                diagonal[self.owned[j]] = 1
        return 0

    cdef double[::1] enter(self, double[::1] v):
        """A right-hand side for the given matrix, as one for A. It is v itself unless there are extras."""
        cdef Index k, n = self.given.columns
        for term in self.terms:
            term.condense(np.asarray(v))
        for k in range(self.owned.shape[0]):
            self.held[k], v[self.owned[k]] = v[self.owned[k]], 0
        if not self.extras:
            return v
        clear(self.padded)
        assign(self.padded, v[:n])
        assign_at(self.padded, self.A.columns, v[n:])
        for k in range(self.count):
            if self.form[k] == LOW_RANK:
                self.padded[n + 2 * self.extra[k]] = self.along[k]
        return self.padded

    cdef int leave(self, double[::1] v) except -1:
        """Once the vector that `enter` gave holds the solution for A, give v that for the given matrix."""
        cdef Index k, t, n = self.given.columns
        if self.extras:
            assign(v, self.padded[:n])
            assign_at(v, n, self.padded[self.A.columns:self.A.columns + self.given.rows])
            for k in range(self.count):
                for t in range(self.start[k], self.start[k + 1] if self.form[k] == LOW_RANK else 0):
                    v[self.first + t] += self.p[t] * self.padded[n + 2 * self.extra[k]]
        for k in range(self.owned.shape[0]):
            v[self.owned[k]] = self.held[k]
        for term in self.terms:
            term.expand(np.asarray(v))
        return 0


cdef Matrix without(Matrix A, const int[::1] unknowns):
    """A with these columns and rows left empty."""
    cdef Index j, p, count = 0
    cdef int[::1] is_gone = ints(A.columns + A.rows)
    cdef Matrix rest = allocate(A.rows, A.columns, entries(A))
    for j in range(unknowns.shape[0]):
        is_gone[unknowns[j]] = True
    for j in range(A.columns):
        for p in range(A.start[j], 0 if is_gone[j] else A.start[j + 1]):
            if not is_gone[A.columns + A.index[p]]:
                rest.index[count], rest.value[count], count = A.index[p], A.value[p], count + 1
        rest.start[j + 1] = count
    return rest


cdef Matrix touched_rows(Matrix A, Index first, const int[::1] start):
    """A column for each block, with the rows in which it has an entry."""
    cdef Index k, p, count = 0, blocks = start.shape[0] - 1
    cdef Matrix touched = allocate(A.rows, blocks, A.start[first + start[blocks]] - A.start[first])
    cdef int[::1] seen = ints(A.rows, -1)
    for k in range(blocks):
        for p in range(A.start[first + start[k]], A.start[first + start[k + 1]]):
            if seen[A.index[p]] != k:
                seen[A.index[p]], touched.index[count] = k, A.index[p]
                count += 1
        touched.start[k + 1] = count
    return touched.transposed().transposed()


cdef inline void append_column(Matrix A, Index j, Matrix source, Index k) noexcept:
    cdef Index p, end = A.start[j]
    for p in range(source.start[k], source.start[k + 1]):
        A.index[end], A.value[end] = source.index[p], source.value[p]
        end += 1
    A.start[j + 1] = end


cdef inline void append_entry(Matrix A, Index j, Index row) noexcept:
    A.index[A.start[j + 1]], A.value[A.start[j + 1]] = row, 1
    A.start[j + 1] += 1
