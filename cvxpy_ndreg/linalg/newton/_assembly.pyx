"""The off-diagonal part of the matrix that is factored, in pivot order.

        K = [ -Q_KK    A_K'           ]     K: kept columns
            [  A_K     A_E θ_E A_E'   ]     E: eliminated columns that are not dropped
"""

cimport cython

from ..ordering._graph cimport KEPT, is_clique
from ..sparse._matrix cimport Matrix, accumulate, allocate, entries, length, with_pattern_of
from ..ordering._symbolic cimport Symbolic
from ..sparse._vectors cimport Index, clear, ints, reals


@cython.final
cdef class Assembly:
    """Column kept[k] of A is pivot kept_pivot[k] of K, and row i of A is pivot row_pivot[i].
    `leads` marks the pivots of the rows that come before one of their kept columns.

    `cliques` has the eliminated columns of two or more entries, with pivots for rows, and `weight` is for
    their θ. Each pivot lists its entries there that have others below them.
    """

    def __init__(self, Matrix A, Matrix graph, int[::1] role, Symbolic symbolic):
        cdef Index j, k = 0, size = graph.columns, kept = size - A.rows, cliques = 0, linking = 0
        self.K, self.role = symbolic.lower_pattern(graph), role
        self.kept_pivot, self.row_pivot = symbolic.position[:kept], symbolic.position[kept:]
        self.kept, self.sign, self.work = ints(kept), reals(size), reals(size)
        self.sign[:] = 1
        for j in range(A.columns):
            if role[j] == KEPT:
                self.kept[k], self.sign[self.kept_pivot[k]] = j, -1
                k += 1
            elif is_clique(A, role, j):
                cliques += 1
                linking += length(A, j)
        self.cliques, self.weight = allocate(size, cliques, linking), reals(cliques + 1)
        self.row_start, self.leads = ints(size + 1), ints(size)
        self.row_entry, self.row_clique = ints(linking - cliques), ints(linking - cliques)

    cpdef load(self, Matrix A, Matrix Q, Matrix border):
        """Take the values of matrices with the analysed patterns. Kept columns are read from `border`."""
        if self.kept.shape[0]:
            self.load_kept(Q, border)
        self.load_cliques(A)

    cdef int follow(self, Matrix A, Matrix Q, const int[::1] changing) except -1:
        """Take new values of the entries of A that `changing` lists, which are the same in every call.

        Their places are found once, by loading each entry's number in the list in place of its value. A place
        is in K if it is positive, and otherwise in `cliques`. An entry on the diagonal has none.
        """
        cdef Index k, p
        cdef Matrix numbers
        if not self.has_places:
            numbers, self.place, self.has_places = with_pattern_of(A), ints(changing.shape[0]), True
            for k in range(changing.shape[0]):
                numbers.value[changing[k]] = k + 1
            clear(self.K.value)
            self.load(numbers, with_pattern_of(Q), numbers)
            for p in range(entries(self.K)):
                if self.K.value[p]:
                    self.place[<Index> self.K.value[p] - 1] = p + 1
            for p in range(entries(self.cliques)):
                if self.cliques.value[p]:
                    self.place[<Index> self.cliques.value[p] - 1] = -p - 1
            self.load(A, Q, A)
        for k in range(changing.shape[0]):
            p = self.place[k]
            if p > 0:
                self.K.value[p - 1] = A.value[changing[k]]
            elif p < 0:
                self.cliques.value[-p - 1] = A.value[changing[k]]
        return 0

    cdef int load_kept(self, Matrix Q, Matrix border) except -1:
        cdef Index j, k, p, c, r
        cdef int[::1] pivot_of = ints(Q.columns)
        cdef int[::1] column_at = ints(self.K.columns), cursor = ints(self.K.columns)
        with nogil:
            for k in range(self.kept.shape[0]):
                pivot_of[self.kept[k]], column_at[self.kept_pivot[k]] = self.kept_pivot[k], self.kept[k]
            for c in range(self.K.columns):
                cursor[c] = self.K.start[c]
                if self.sign[c] > 0:
                    continue
                j = column_at[c]
                for p in range(Q.start[j], Q.start[j + 1]):
                    if self.role[Q.index[p]] == KEPT and pivot_of[Q.index[p]] > c:
                        self.work[pivot_of[Q.index[p]]] = -Q.value[p]
                for p in range(border.start[j], border.start[j + 1]):
                    r = self.row_pivot[border.index[p]]
                    if r > c:
                        self.work[r] = border.value[p]
                    else:
                        self.leads[r] = True
                        while self.K.index[cursor[r]] != c:
                            cursor[r] += 1
                        self.K.value[cursor[r]] = border.value[p]
                for p in range(self.K.start[c] + 1, self.K.start[c + 1]):
                    self.K.value[p] = self.work[self.K.index[p]]
                    self.work[self.K.index[p]] = 0
        return 0

    cdef int load_cliques(self, Matrix A) except -1:
        cdef Matrix C = self.cliques
        cdef Index j, p, q, c, k = 0, end = 0
        cdef int[::1] fill = ints(C.rows)
        with nogil:
            self.row_start[:] = 0
            for j in range(A.columns):
                if not is_clique(A, self.role, j):
                    continue
                for p in range(A.start[j], A.start[j + 1]):  # An insertion sort, since cliques are short.
                    c, q = self.row_pivot[A.index[p]], end
                    while q > C.start[k] and C.index[q - 1] > c:
                        C.index[q], C.value[q] = C.index[q - 1], C.value[q - 1]
                        q -= 1
                    C.index[q], C.value[q] = c, A.value[p]
                    end += 1
                for q in range(C.start[k], end - 1):
                    self.row_start[C.index[q] + 1] += 1
                k += 1
                C.start[k] = end
            accumulate(self.row_start)
            for k in range(C.columns):
                for p in range(C.start[k], C.start[k + 1] - 1):
                    q = self.row_start[C.index[p]] + fill[C.index[p]]
                    self.row_entry[q], self.row_clique[q] = p, k
                    fill[C.index[p]] += 1
        return 0

    cdef void add_cliques(self) noexcept nogil:
        """Set the block off(A_E θ_E A_E'). The weight is zero for a column that is dropped."""
        cdef Index c, q, k, p, r, first, end
        cdef double scaled
        cdef bint rows_only = self.kept.shape[0] == 0
        for c in range(self.K.columns):
            if self.row_start[c] == self.row_start[c + 1]:
                continue
            for q in range(self.row_start[c], self.row_start[c + 1]):
                k = self.row_clique[q]
                if self.weight[k] != 0:
                    first, end = self.row_entry[q] + 1, self.cliques.start[k + 1]
                    scaled = self.weight[k] * self.cliques.value[first - 1]
                    r = self.cliques.index[first] - first
                    if end - first >= 8 and self.cliques.index[end - 1] == r + end - 1:  # A run, for SIMD.
                        for p in range(first, end):
                            self.work[r + p] += scaled * self.cliques.value[p]
                    else:
                        for p in range(first, end):
                            self.work[self.cliques.index[p]] += scaled * self.cliques.value[p]
            for p in range(self.K.start[c] + 1, self.K.start[c + 1]):
                r = self.K.index[p]
                if rows_only or self.sign[r] > 0:
                    self.K.value[p] = self.work[r]
                    self.work[r] = 0
