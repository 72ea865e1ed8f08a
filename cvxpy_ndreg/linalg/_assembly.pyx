"""The off-diagonal part of the matrix that is factored, in pivot order.

        K = [ -Q_KK    A_K'           ]     K: kept columns
            [  A_K     A_E θ_E A_E'   ]     E: eliminated columns that are not dropped
"""

cimport cython

from ._graph cimport ELIMINATED, KEPT
from ._sparse cimport Matrix, accumulate, entries, length
from ._symbolic cimport Symbolic
from ._vectors cimport Index, ints, reals


@cython.final
cdef class Assembly:
    """Column kept[k] of A is pivot kept_pivot[k] of K, and row i of A is pivot row_pivot[i].
    `leads` marks the pivots of the rows that come before one of their kept columns.

    The eliminated columns are copied to clique_row and clique_value, at their places in A but sorted by
    pivot. Each pivot lists its entries there that have others below them.
    """

    def __init__(self, Matrix A, Matrix graph, int[::1] role, Symbolic symbolic):
        cdef Index j, room, k = 0, size = graph.columns, kept = size - A.rows, linking = 0
        self.K, self.role = symbolic.lower_pattern(graph), role
        self.kept_pivot, self.row_pivot = symbolic.position[:kept], symbolic.position[kept:]
        self.kept, self.sign, self.work = ints(kept), reals(size), reals(size)
        self.sign[:] = 1
        for j in range(A.columns):
            if role[j] == KEPT:
                self.kept[k], self.sign[self.kept_pivot[k]] = j, -1
                k += 1
            elif role[j] == ELIMINATED and length(A, j) > 1:
                linking += length(A, j)
        room = entries(A) if linking else 0
        self.clique_row, self.clique_value = ints(room), reals(room)
        self.row_start, self.cursor, self.leads = ints(size + 1), ints(size), ints(size)
        self.row_entry, self.row_column = ints(linking), ints(linking)

    def load(self, Matrix A, Matrix Q, Matrix border):
        """Take the values of matrices with the analysed patterns. Kept columns are read from `border`."""
        cdef int[::1] by_column = ints(A.columns), by_pivot = ints(self.K.columns)
        with nogil:
            self.load_kept(Q, border, by_column, by_pivot)
            self.load_eliminated(A, by_column)

    cdef void load_kept(self, Matrix Q, Matrix border, int[::1] pivot_of, int[::1] column_at) noexcept nogil:
        cdef Index j, k, p, c, r
        for k in range(self.kept.shape[0]):
            pivot_of[self.kept[k]], column_at[self.kept_pivot[k]] = self.kept_pivot[k], self.kept[k]
        for c in range(self.K.columns):
            self.cursor[c] = self.K.start[c]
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
                    while self.K.index[self.cursor[r]] != c:
                        self.cursor[r] += 1
                    self.K.value[self.cursor[r]] = border.value[p]
            for p in range(self.K.start[c] + 1, self.K.start[c + 1]):
                self.K.value[p] = self.work[self.K.index[p]]
                self.work[self.K.index[p]] = 0

    cdef void load_eliminated(self, Matrix A, int[::1] fill) noexcept nogil:
        cdef Index j, p, q = 0, c, end, listed = 0
        self.row_start[:] = 0
        for j in range(A.columns):
            fill[j] = A.start[j]
            if self.role[j] == ELIMINATED and length(A, j) > 1:
                for p in range(A.start[j], A.start[j + 1]):
                    self.row_start[self.row_pivot[A.index[p]] + 1] += 1
        accumulate(self.row_start)
        for c in range(self.K.columns):
            self.cursor[c] = self.row_start[c]
        for j in range(A.columns):
            if self.role[j] == ELIMINATED and length(A, j) > 1:
                for p in range(A.start[j], A.start[j + 1]):
                    c = self.row_pivot[A.index[p]]
                    self.row_entry[self.cursor[c]], self.row_column[self.cursor[c]] = p, j
                    self.cursor[c] += 1
        for c in range(self.K.columns):
            end = self.row_start[c + 1]
            while q < end:
                j = self.row_column[q]
                p = fill[j]
                fill[j] += 1
                self.clique_row[p], self.clique_value[p] = c, A.value[self.row_entry[q]]
                self.row_entry[listed], self.row_column[listed] = p, j
                listed += fill[j] < A.start[j + 1]
                q += 1
            self.row_start[c + 1] = listed

    cdef void add_cliques(self, Matrix A, const double[::1] theta) noexcept nogil:
        """Set the block off(A_E θ_E A_E'). θ is zero for a column that is dropped."""
        cdef Index c, q, j, p, r, first, end
        cdef double scaled
        cdef bint rows_only = self.kept.shape[0] == 0
        for c in range(self.K.columns):
            if self.row_start[c] == self.row_start[c + 1]:
                continue
            for q in range(self.row_start[c], self.row_start[c + 1]):
                j = self.row_column[q]
                if theta[j] != 0:
                    first, end = self.row_entry[q] + 1, A.start[j + 1]
                    scaled = theta[j] * self.clique_value[first - 1]
                    r = self.clique_row[first] - first
                    if end - first >= 8 and self.clique_row[end - 1] == r + end - 1:  # A run, for SIMD.
                        for p in range(first, end):
                            self.work[r + p] += scaled * self.clique_value[p]
                    else:
                        for p in range(first, end):
                            self.work[self.clique_row[p]] += scaled * self.clique_value[p]
            for p in range(self.K.start[c] + 1, self.K.start[c + 1]):
                r = self.K.index[p]
                if rows_only or self.sign[r] > 0:
                    self.K.value[p] = self.work[r]
                    self.work[r] = 0
