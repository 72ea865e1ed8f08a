"""Approximate minimum degree ordering, after Amestoy, Davis and Duff.

An eliminated node becomes an *element*, which stands for the clique on its *members*. A live node
lists the elements that it belongs to, then its remaining neighbours. Nodes with equal lists merge into
one of greater weight. In a large graph, pivots are ranked by a damped form of Rothberg and Eisenstat's
approximate mean fill, which discounts the degree by the clique that the node has just joined.

A node whose list is far longer than the newest element will not be a pivot soon, and to update it for each
small element would take quadratic time. It *sleeps*: its list goes stale, and its rank falls by the most
that it could have fallen. It wakes when it joins a large element, or when its rank is the lowest.
"""

cimport cython
from libc.math cimport sqrt

from ..sparse._matrix cimport Matrix, entries, length
from ..sparse._vectors cimport Index, ints, offsets

cdef enum:
    NONE = -1
    # List entries visited between two looks at the clock.
    POLL = 20000000
    # A node sleeps if its list is longer than this, plus so many times the newest element. Sleep loosens
    # the bounds on other nodes' degrees, so it is kept for where it saves most of the work.
    SLEEP_BASE = 32
    SLEEP_RATIO = 3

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
                quotient.advance(quotient.best())
        clock.check()
    return quotient.finish(graph)


@cython.final
cdef class Quotient:
    cdef Index n, remaining, placed, pivots, lowest, used, stamp, work, buckets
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
    # For a pivot: itself while its element lives, then the one that absorbed it. NONE for other nodes.
    cdef int[::1] heir
    cdef int[::1] is_asleep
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
        self.heir, self.is_asleep = ints(n, NONE), ints(n)
        self.buckets = 1
        while 2 * self.buckets <= n:
            self.buckets *= 2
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

    cdef inline void advance(self, Index i) noexcept nogil:
        """Eliminate node i, unless its rank was only a guess."""
        self.delist(i)
        if self.is_asleep[i]:
            self.wake(i, NONE)
            self.degree[i] = self.true_degree(i)
            self.enlist(i, self.ranking(self.degree[i], 0, self.weight[i]))
        else:
            self.eliminate(i)

    cdef void eliminate(self, Index pivot) noexcept nogil:
        cdef Index placed = self.placed
        self.place(pivot)
        if self.used + self.remaining > self.members.shape[0]:
            self.compact()
        self.form_element(pivot)
        self.choose_sleepers(pivot)
        self.measure_overlaps(pivot)
        self.update_members(pivot)
        self.stamp += self.n + 1
        self.merge_twins(pivot)
        self.rank_members(pivot, self.placed - placed)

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
                self.mark[e], self.heir[e] = 0, pivot
        for p in range(begin + self.elements[pivot], begin + self.size[pivot]):
            self.admit(self.links[p], pivot)
        self.begin[pivot], self.size[pivot] = first, self.used - first
        self.pivot_list[self.pivots] = self.heir[pivot] = pivot
        self.pivots += 1

    cdef void choose_sleepers(self, Index pivot) noexcept nogil:
        cdef Index p, i, longest = SLEEP_BASE + SLEEP_RATIO * self.size[pivot]
        for p in range(self.begin[pivot], self.used):
            i = self.members[p]
            if self.size[i] > longest and self.rank[i] > self.lowest:
                self.is_asleep[i] = True
            elif self.is_asleep[i]:
                self.wake(i, pivot)

    cdef void wake(self, Index i, Index newest) noexcept nogil:
        """Replace each pivot in i's list by its last heir, once, and leave out the newest element."""
        cdef Index q, k, first = self.begin[i], split = first, end = first
        self.work += self.size[i]
        for q in range(first, first + self.size[i]):
            k = self.links[q]
            if self.weight[k]:
                self.links[end] = k
                end += 1
            elif self.heir[k] != NONE:
                while self.heir[k] != k:
                    self.heir[k] = self.heir[self.heir[k]]
                    k = self.heir[k]
                if k != newest and self.mark[k] != self.stamp:
                    self.mark[k] = self.stamp
                    self.links[end] = self.links[split]
                    self.links[split] = k
                    split, end = split + 1, end + 1
        self.elements[i], self.size[i], self.is_asleep[i] = split - first, end - first, False
        self.stamp += 1

    cdef Index true_degree(self, Index i) noexcept nogil:
        """Also drop the neighbours that share an element with i."""
        cdef Index p, q, k, e, degree = 0, stamp = self.stamp, split = self.begin[i] + self.elements[i]
        cdef Index end = split
        self.mark[i] = stamp
        for p in range(self.begin[i], split):
            e = self.links[p]
            self.work += self.size[e]
            for q in range(self.begin[e], self.begin[e] + self.size[e]):
                k = self.members[q]
                if self.weight[k] and self.mark[k] != stamp:
                    self.mark[k] = stamp
                    degree += self.weight[k]
        for p in range(split, self.begin[i] + self.size[i]):
            k = self.links[end] = self.links[p]
            if self.mark[k] != stamp:
                degree += self.weight[k]
                end += 1
        self.size[i] = end - self.begin[i]
        self.stamp += 1
        return degree

    cdef void measure_overlaps(self, Index pivot) noexcept nogil:
        cdef Index p, q, i, e, weight, mark, stamp = self.stamp
        for p in range(self.begin[pivot], self.used):
            i = self.members[p]
            if self.is_asleep[i]:
                continue
            weight = -self.weight[i]
            for q in range(self.begin[i], self.begin[i] + self.elements[i]):
                e = self.links[q]
                mark = self.mark[e]
                if mark:
                    self.mark[e] = (mark if mark >= stamp else stamp + self.degree[e]) - weight

    cdef void update_members(self, Index pivot) noexcept nogil:
        """Prune each member's list, bound its degree outside the new element, and hash the list."""
        cdef Index p, q, i, k, first, split, end, outside, weight, key, stamp = self.stamp
        for p in range(self.begin[pivot], self.used):
            i = self.members[p]
            if self.is_asleep[i]:
                continue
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
                elif self.mark[k]:  # The element lies within the new one.
                    self.mark[k], self.heir[k] = 0, pivot
            split = end
            for q in range(first + self.elements[i], first + self.size[i]):
                k = self.links[end] = self.links[q]
                weight = max(self.weight[k], 0)
                outside += weight
                key += k * weight
                end += weight != 0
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
            self.rank[i] = key & (self.buckets - 1)
            self.after[i] = self.bucket[self.rank[i]]
            self.bucket[self.rank[i]] = i
        self.mark[pivot] = 1

    cdef void merge_twins(self, Index pivot) noexcept nogil:
        cdef Index p, q, i, j, previous
        for p in range(self.begin[pivot], self.used):
            if self.weight[self.members[p]] == 0 or self.is_asleep[self.members[p]]:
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

    cdef inline Index ranking(self, Index degree, Index clique, Index weight) noexcept nogil:
        # Half the discount and the root of the weight fill a little less than the whole of both.
        if self.by_fill:
            return <Index> sqrt(max(degree * degree - 0.5 * clique * clique, 0) / sqrt(weight))
        return degree

    cdef void rank_members(self, Index pivot, Index eliminated) noexcept nogil:
        cdef Index p, i, weight, clique, end = self.begin[pivot]
        for p in range(self.begin[pivot], self.used):
            i = self.members[p]
            if self.weight[i] == 0:
                continue
            weight = self.weight[i] = -self.weight[i]
            clique = self.degree[pivot] - weight
            self.degree[i] = min(self.degree[i] + clique, self.remaining - weight)
            if self.is_asleep[i]:
                self.enlist(i, max(self.rank[i] - eliminated, 0))
            else:
                self.enlist(i, self.ranking(self.degree[i], clique, weight))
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
