"""The matrix that is factored, in pivot order, and where each term of its off-diagonal part goes.

        K = [ -Q_KK    A_K'           ]     K: kept columns
            [  A_K     A_E θ_E A_E'   ]     E: eliminated columns that are not dropped
"""

cimport cython

from ..ordering._graph cimport KEPT, count_products, is_clique
from ..ordering._symbolic cimport Symbolic
from ..sparse._matrix cimport Matrix, accumulate, entries, with_pattern_of
from ..sparse._runs cimport find_runs
from ..sparse._vectors cimport Index, clear, ints, offsets, reals


@cython.final
cdef class Assembly:
    """Column kept[k] of A is pivot kept_pivot[k] of K, and row i of A is pivot row_pivot[i].
    `leads` marks the pivots of the rows that come before one of their kept columns.

    `product_place` goes through the eliminated columns in order, and through the pairs p < q of their
    entries, and gives the entry of K to which θ a_p a_q is added. `summed` lists those entries once each,
    unless K has no others.
    """

    def __init__(self, Matrix A, Matrix graph, int[::1] role, Symbolic symbolic):
        cdef Index j, k = 0, size = graph.columns, kept = size - A.rows
        cdef int[::1] pivoted = ints(A.columns - kept + 1)
        self.K, self.role = symbolic.lower_pattern(graph), role
        self.kept_pivot, self.row_pivot = symbolic.position[:kept], symbolic.position[kept:]
        self.kept, self.sign, self.leads = ints(kept), reals(size), ints(size)
        self.sign[:] = 1
        for j in range(A.columns):
            if role[j] == KEPT:
                self.kept[k], self.sign[self.kept_pivot[k]] = j, -1
                k += 1
            else:
                pivoted[j - k] = j
        self.pivoted_runs = find_runs(A, &pivoted[0], A.columns - kept)
        self.place_products(A, graph, symbolic)
        self.list_summed()

    cdef int place_products(self, Matrix A, Matrix graph, Symbolic symbolic) except -1:
        """Go through the rows in pivot order, so that `cursor` meets each column's entries of K in turn."""
        cdef Index i, j, c, e, p, q, at, kept = self.kept.shape[0]
        cdef Index products = <Index> count_products(A, self.role)
        self.product_place = ints(products + 1)
        if not products:
            return 0
        cdef int[::1] start = ints(A.rows + 2)
        for j in range(A.columns):
            if is_clique(A, self.role, j):
                for p in range(A.start[j], A.start[j + 1] - 1):
                    start[A.index[p] + 2] += 1
        accumulate(start)
        # For each row, its entries that have others below them: their columns, and where their products end.
        cdef int[::1] column = ints(start[A.rows + 1])
        cdef Index[::1] end = offsets(start[A.rows + 1])
        # For each node, the entry of K that it shares with the present pivot.
        cdef int[::1] where = ints(graph.columns), cursor = ints(graph.columns)
        with nogil:
            at = 0
            for j in range(A.columns):
                if is_clique(A, self.role, j):
                    for p in range(A.start[j], A.start[j + 1] - 1):
                        at += A.start[j + 1] - 1 - p
                        e = start[A.index[p] + 1]
                        column[e], end[e], start[A.index[p] + 1] = j, at, e + 1
            for c in range(graph.columns):
                cursor[c], i = self.K.start[c] + 1, symbolic.order[c]
                for p in range(graph.start[i], graph.start[i + 1]):
                    q = symbolic.position[graph.index[p]]
                    where[graph.index[p]] = cursor[q]
                    cursor[q] += q < c
                if i < kept:
                    continue
                for p in range(self.K.start[c] + 1, self.K.start[c + 1]):
                    where[symbolic.order[self.K.index[p]]] = p
                i -= kept
                for e in range(start[i], start[i + 1]):
                    at, p = end[e], A.start[column[e] + 1] - 1
                    while A.index[p] != i:
                        self.product_place[at - 1] = where[kept + A.index[p]]
                        at, p = at - 1, p - 1
        return 0

    cdef int list_summed(self) except -1:
        cdef Index c, p, count = 0
        self.summed = ints(min(entries(self.K), self.product_place.shape[0]) if self.kept.shape[0] else 0)
        for c in range(self.K.columns if self.summed.shape[0] > 1 else 0):
            for p in range(self.K.start[c] + 1, self.K.start[c + 1] if self.sign[c] > 0 else 0):
                if self.sign[self.K.index[p]] > 0:
                    self.summed[count], count = p, count + 1
        self.summed = self.summed[:count]
        return 0

    cdef void clear_products(self) noexcept nogil:
        cdef Index k
        if self.K.columns == self.row_pivot.shape[0]:
            clear(self.K.value)
        for k in range(self.summed.shape[0]):
            self.K.value[self.summed[k]] = 0

    cdef int follow(self, Matrix Q, Matrix A, const int[::1] changing) except -1:
        """Take new values of the entries of A that `changing` lists, which are the same in every call.

        Their places in K are found once, by loading each entry's number in the list in place of its value.
        One in a column that is not kept has the place 0, which is on the diagonal.
        """
        cdef Index k, p
        cdef Matrix numbers
        if not self.kept.shape[0]:
            return 0
        if not self.has_changing_places:
            numbers, self.changing_place = with_pattern_of(A), ints(changing.shape[0])
            for k in range(changing.shape[0]):
                numbers.value[changing[k]] = k + 1
            clear(self.K.value)
            self.load(with_pattern_of(Q), numbers)
            for p in range(entries(self.K)):
                if self.K.value[p]:
                    self.changing_place[<Index> self.K.value[p] - 1] = p
            self.load(Q, A)
            self.has_changing_places = True
        for k in range(changing.shape[0]):
            self.K.value[self.changing_place[k]] = A.value[changing[k]]
        return 0

    cpdef load(self, Matrix Q, Matrix border):
        """Take the kept columns' values from Q and from `border`, which is A or stands in for it."""
        if not self.kept.shape[0]:
            return
        cdef Index j, k, p, c, r
        cdef double[::1] work = reals(self.K.columns)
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
                        work[pivot_of[Q.index[p]]] = -Q.value[p]
                for p in range(border.start[j], border.start[j + 1]):
                    r = self.row_pivot[border.index[p]]
                    if r > c:
                        work[r] = border.value[p]
                    else:
                        self.leads[r] = True
                        while self.K.index[cursor[r]] != c:
                            cursor[r] += 1
                        self.K.value[cursor[r]] = border.value[p]
                for p in range(self.K.start[c] + 1, self.K.start[c + 1]):
                    self.K.value[p] = work[self.K.index[p]]
                    work[self.K.index[p]] = 0
