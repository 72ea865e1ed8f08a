"""The matrix that is factored, in pivot order, and where each term of its off-diagonal part goes.

        K = [ -Q_KK    A_K'           ]     K: kept columns
            [  A_K     A_E θ_E A_E'   ]     E: eliminated columns that are not dropped
"""

cimport cython

from ..ordering._graph cimport KEPT, count_products, is_clique
from ..ordering._symbolic cimport Symbolic
from ..sparse._matrix cimport Matrix, accumulate, entries
from ..sparse._places cimport place_of
from ..sparse._runs cimport find_runs
from ..sparse._vectors cimport Index, clear, ints, offsets, reals, seldom_ints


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
        self.followed, self.position = ints(0), seldom_ints(size)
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
        """They are the entries that link two rows."""
        cdef Index c, p, count = 0, most = entries(self.K) if self.kept.shape[0] else 0
        cdef int[::1] summed = seldom_ints(most)
        for c in range(self.K.columns if most else 0):
            for p in range(self.K.start[c] + 1, self.K.start[c + 1] if self.sign[c] > 0 else 0):
                if self.sign[self.K.index[p]] > 0:
                    summed[count], count = p, count + 1
        self.summed = summed[:count]
        return 0

    cdef void clear_products(self) noexcept nogil:
        cdef Index k
        if self.K.columns == self.row_pivot.shape[0]:
            clear(self.K.value)
        for k in range(self.summed.shape[0]):
            self.K.value[self.summed[k]] = 0

    cdef int follow(self, Matrix A, const int[::1] changing) except -1:
        """Take new values of the entries of A that `changing` lists in order, the same in every call."""
        cdef Index k
        if not self.kept.shape[0]:
            return 0
        if self.followed.shape[0] == 0:
            self.place_changing(A, changing)
        for k in range(self.followed.shape[0]):
            self.K.value[self.followed_place[k]] = A.value[self.followed[k]]
        return 0

    cdef int place_changing(self, Matrix A, const int[::1] changing) except -1:
        """Find those that are in kept columns, and their places in K."""
        cdef Index e, p, k = 0, count = 0
        cdef int[::1] followed = ints(changing.shape[0]), place = ints(changing.shape[0])
        for e in range(changing.shape[0]):
            p = changing[e]
            while k < self.kept.shape[0] and A.start[self.kept[k] + 1] <= p:
                k += 1
            if k < self.kept.shape[0] and A.start[self.kept[k]] <= p:
                followed[count] = p
                place[count] = place_of(self.K, self.kept_pivot[k], self.row_pivot[A.index[p]])
                count += 1
        self.followed, self.followed_place = followed[:count], place[:count]
        return 0

    cdef int add_term(self, const int[::1] pivots, const double[::1] values, double inflation) except -1:
        """Add a symmetric matrix with an entry for each two of these pivots, which all have one sign."""
        cdef Index a, b, c, p, size = pivots.shape[0]
        cdef const int *position = &self.position[0]
        cdef const int *index = &self.K.index[0]
        cdef const double *row
        cdef double *value = &self.K.value[0]
        cdef double sign
        with nogil:
            for a in range(size):
                self.position[pivots[a]] = a + 1
            for a in range(size):
                c = pivots[a]
                self.K.value[self.K.start[c]] += self.sign[c] * values[a * size + a] * inflation
                sign, row = self.sign[c], &values[a * size]
                for p in range(self.K.start[c] + 1, self.K.start[c + 1]):  # A branch would be mispredicted.
                    b = position[index[p]]
                    value[p] += sign * (b > 0) * row[b - (b > 0)]
            for a in range(size):
                self.position[pivots[a]] = 0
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
