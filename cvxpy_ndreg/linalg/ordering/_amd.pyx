"""Approximate minimum degree ordering, after Amestoy, Davis and Duff.

An eliminated node becomes an *element*, which stands for the clique on its *members*. A live node
lists the elements that it belongs to, then its remaining neighbours. Nodes with equal lists merge into
one of greater weight. In a large graph, pivots are ranked by Rothberg and Eisenstat's approximate mean
fill, which discounts the degree by the clique that the node has just joined.
"""

cimport cython
from libc.math cimport sqrt

from ..sparse._matrix cimport Matrix, entries, length
from ..sparse._vectors cimport Index, ints, offsets

cdef enum:
    NONE = -1
    # List entries visited between two looks at the clock.
    POLL = 20000000

# A node with more than DENSE * sqrt(n) neighbours would make the search quadratic. It is ordered last.
cdef double DENSE = 10
# Ranking by fill saves about a fifth of the flops on graphs with more edges than this, and loses on others.
cdef Index LARGE = 40000


def minimum_degree(Matrix graph, clock):
    """The nodes in elimination order. The graph is symmetric and has no loops."""
    cdef Quotient quotient = Quotient(graph)
    while quotient.remaining:
        with nogil:
            quotient.work = 0
            while quotient.remaining and quotient.work < POLL:
                quotient.eliminate(quotient.best())
        clock.check()
    return quotient.finish(graph)


@cython.final
cdef class Quotient:
    cdef Index n, remaining, placed, pivots, lowest, used, stamp, work
    cdef bint by_fill
    # Node i lists links[begin[i]:][:size[i]], of which the first elements[i] are elements.
    # Element e lists members[begin[e]:][:size[e]], and degree[e] is their total weight.
    cdef int[::1] links, members, size, elements, degree
    cdef Index[::1] begin
    # The number of nodes that a live node stands for: negative within the newest element, 0 when gone.
    cdef int[::1] weight
    # For an element: 0 once absorbed, else stamp plus the weight of its members outside the newest one.
    cdef Index[::1] mark
    cdef int[::1] head, after, before, rank  # Doubly linked lists of the nodes of each rank.
    cdef int[::1] bucket, twin, last_twin, pivot_list, order

    def __init__(self, Matrix graph):
        cdef Index i, p, count = 0, n = graph.columns
        cdef double crowd = max(16, DENSE * sqrt(n))
        self.n, self.stamp, self.by_fill = n, 2, entries(graph) > LARGE
        self.links, self.members = ints(entries(graph) + 1), ints(entries(graph) + 2 * n)
        self.size, self.elements, self.degree, self.weight = ints(n), ints(n), ints(n), ints(n)
        self.begin, self.mark = offsets(n), offsets(n)
        self.head, self.after, self.before, self.rank = ints(n + 1, NONE), ints(n), ints(n), ints(n)
        self.bucket, self.twin, self.last_twin = ints(n, NONE), ints(n, NONE), ints(n)
        self.pivot_list, self.order = ints(n), ints(n)
        with nogil:
            for i in range(n):
                self.weight[i] = length(graph, i) <= crowd
                self.remaining += self.weight[i]
            for i in range(n - 1, -1, -1):
                if not self.weight[i]:
                    continue
                self.begin[i], self.mark[i], self.last_twin[i] = count, 1, i
                for p in range(graph.start[i], graph.start[i + 1]):
                    self.links[count] = graph.index[p]
                    count += self.weight[graph.index[p]]
                self.size[i] = self.degree[i] = count - self.begin[i]
                self.enlist(i, self.degree[i])

    cdef inline void enlist(self, Index i, Index rank) noexcept nogil:
        self.rank[i], self.before[i], self.after[i] = rank, NONE, self.head[rank]
        if self.head[rank] != NONE:
            self.before[self.head[rank]] = i
        self.head[rank] = i
        self.lowest = min(self.lowest, rank)

    cdef inline void delist(self, Index i) noexcept nogil:
        if self.after[i] != NONE:
            self.before[self.after[i]] = self.before[i]
        if self.before[i] != NONE:
            self.after[self.before[i]] = self.after[i]
        else:
            self.head[self.rank[i]] = self.after[i]

    cdef inline Index best(self) noexcept nogil:
        while self.head[self.lowest] == NONE:
            self.lowest += 1
        return self.head[self.lowest]

    cdef inline void place(self, Index i) noexcept nogil:
        """Order node i and all that merged into it."""
        self.remaining -= abs(self.weight[i])
        self.weight[i] = 0
        while i != NONE:
            self.order[self.placed] = i
            self.placed += 1
            i = self.twin[i]

    cdef void eliminate(self, Index pivot) noexcept nogil:
        self.delist(pivot)
        self.place(pivot)
        if self.used + self.remaining > self.members.shape[0]:
            self.compact()
        self.form_element(pivot)
        self.measure_overlaps(pivot)
        self.update_members(pivot)
        self.stamp += self.n + 1
        self.merge_twins(pivot)
        self.rank_members(pivot)

    cdef void compact(self) noexcept nogil:
        """Close the gaps that absorbed elements left. The live ones never outgrow the graph."""
        cdef Index k, e, p, first, live = 0
        self.used = 0
        for k in range(self.pivots):
            e = self.pivot_list[k]
            if self.mark[e]:
                first, self.begin[e] = self.begin[e], self.used
                for p in range(first, first + self.size[e]):
                    self.members[self.used] = self.members[p]
                    self.used += 1
                self.pivot_list[live] = e
                live += 1
        self.pivots = live

    cdef inline void admit(self, Index i, Index pivot) noexcept nogil:
        if self.weight[i] > 0:
            self.degree[pivot] += self.weight[i]
            self.weight[i] = -self.weight[i]
            self.members[self.used] = i
            self.used += 1
            self.delist(i)

    cdef void form_element(self, Index pivot) noexcept nogil:
        """Its members are the pivot's neighbours and the members of its elements, which it absorbs."""
        cdef Index p, q, e, first = self.used, begin = self.begin[pivot]
        self.degree[pivot] = 0
        for p in range(begin, begin + self.elements[pivot]):
            e = self.links[p]
            if self.mark[e]:
                for q in range(self.begin[e], self.begin[e] + self.size[e]):
                    self.admit(self.members[q], pivot)
                self.mark[e] = 0
        for p in range(begin + self.elements[pivot], begin + self.size[pivot]):
            self.admit(self.links[p], pivot)
        self.begin[pivot], self.size[pivot] = first, self.used - first
        self.pivot_list[self.pivots] = pivot
        self.pivots += 1

    cdef void measure_overlaps(self, Index pivot) noexcept nogil:
        cdef Index p, q, i, e, weight, mark, stamp = self.stamp
        for p in range(self.begin[pivot], self.used):
            i = self.members[p]
            weight = -self.weight[i]
            for q in range(self.begin[i], self.begin[i] + self.elements[i]):
                e = self.links[q]
                mark = self.mark[e]
                if mark:
                    self.mark[e] = (mark if mark >= stamp else stamp + self.degree[e]) - weight

    cdef void update_members(self, Index pivot) noexcept nogil:
        """Prune each member's list, bound its degree outside the new element, and hash the list."""
        cdef Index p, q, i, k, first, split, end, outside, stamp = self.stamp
        cdef size_t key
        for p in range(self.begin[pivot], self.used):
            i = self.members[p]
            first = end = self.begin[i]
            outside = key = 0
            self.work += self.size[i]
            for q in range(first, first + self.elements[i]):
                k = self.links[q]
                if self.mark[k] > stamp:
                    outside += self.mark[k] - stamp
                    key += k
                    self.links[end] = k
                    end += 1
                else:  # The element lies within the new one.
                    self.mark[k] = 0
            split = end
            for q in range(first + self.elements[i], first + self.size[i]):
                k = self.links[q]
                if self.weight[k] > 0:
                    outside += self.weight[k]
                    key += k
                    self.links[end] = k
                    end += 1
            if end == first:  # Nothing outside the clique: eliminating it now adds no fill.
                self.degree[pivot] += self.weight[i]
                self.mark[i] = 0
                self.place(i)
                continue
            # The list lost the pivot or one of its elements, so the new element fits.
            self.links[end] = self.links[split]
            self.links[split] = pivot
            self.elements[i], self.size[i] = split - first + 1, end - first + 1
            self.degree[i] = min(self.degree[i], outside)
            self.rank[i] = <unsigned> key % <unsigned> self.n
            self.after[i] = self.bucket[self.rank[i]]
            self.bucket[self.rank[i]] = i
        self.mark[pivot] = 1

    cdef void merge_twins(self, Index pivot) noexcept nogil:
        cdef Index p, q, i, j, previous
        for p in range(self.begin[pivot], self.used):
            if self.weight[self.members[p]] == 0:
                continue
            i = self.bucket[self.rank[self.members[p]]]
            self.bucket[self.rank[self.members[p]]] = NONE
            while i != NONE and self.after[i] != NONE:
                for q in range(self.begin[i], self.begin[i] + self.size[i]):
                    self.mark[self.links[q]] = self.stamp
                previous, j = i, self.after[i]
                while j != NONE:
                    if self.size[j] == self.size[i] and self.all_marked(j):
                        self.weight[i] += self.weight[j]
                        self.weight[j] = 0
                        self.twin[self.last_twin[i]] = j
                        self.last_twin[i] = self.last_twin[j]
                        self.after[previous] = self.after[j]
                    else:
                        previous = j
                    j = self.after[j]
                self.stamp += 1
                i = self.after[i]

    cdef inline bint all_marked(self, Index j) noexcept nogil:
        cdef Index q
        for q in range(self.begin[j], self.begin[j] + self.size[j]):
            if self.mark[self.links[q]] != self.stamp:
                return False
        return True

    cdef void rank_members(self, Index pivot) noexcept nogil:
        cdef Index p, i, end = self.begin[pivot]
        cdef double weight, clique, degree
        for p in range(self.begin[pivot], self.used):
            i = self.members[p]
            if self.weight[i] == 0:
                continue
            self.weight[i] = -self.weight[i]
            weight = self.weight[i]
            clique = self.degree[pivot] - weight
            degree = min(self.degree[i] + clique, self.remaining - weight)
            self.degree[i] = <int> degree
            if self.by_fill:
                degree = sqrt(max(degree * degree - clique * clique, 0) / weight)
            self.enlist(i, <Index> degree)
            self.members[end] = i
            end += 1
        self.size[pivot], self.used = end - self.begin[pivot], end

    cdef int[::1] finish(self, Matrix graph):
        """Append the dense nodes, by ascending degree."""
        cdef Index i, k
        for k in range(self.placed):
            self.weight[self.order[k]] = 1
        for i in range(self.n - 1, -1, -1):
            if not self.weight[i]:
                self.enlist(i, length(graph, i))
        for k in range(self.placed, self.n):
            self.order[k] = self.best()
            self.delist(self.order[k])
        return self.order
