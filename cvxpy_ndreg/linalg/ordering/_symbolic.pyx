"""What an ordering will cost: its elimination tree and column counts, in time linear in the graph."""

cimport cython

from ..sparse._matrix cimport Matrix, accumulate, allocate, entries, length
from ..sparse._vectors cimport Index, ints

cdef enum:
    NONE = -1


@cython.final
cdef class Symbolic:
    """An ordering of a symmetric graph without loops, rearranged into a postorder of its tree.

    Pivot k is node order[k], and position is the inverse. Column k of the factor has count[k] entries,
    with the diagonal, and the first below the diagonal is in row parent[k], or -1. Siblings ascend by
    count, so equal ones are adjacent. The first `isolated` pivots are the nodes without edges. `flops` is
    the sum of the squared counts.
    """

    def __init__(self, Matrix graph, const int[::1] order):
        cdef Index k, front, back, n = graph.columns
        cdef int[::1] children = ints(n), work = ints(5 * n + 3)
        self.size = n
        self.order, self.position, self.parent, self.count = ints(n), ints(n), ints(n), ints(n)
        with nogil:
            for k in range(n):
                self.isolated += length(graph, k) == 0
            front, back = 0, self.isolated
            for k in range(n):
                if length(graph, order[k]):
                    self.order[back], self.position[order[k]] = order[k], back
                    back += 1
                else:
                    self.order[front], self.position[order[k]] = order[k], front
                    front += 1
                children[k] = k
            self.find_tree(graph, work)
            self.postorder(children, work)
            self.count_columns(graph, work)
            sort_by(self.count, children, work)
            self.postorder(children, work)
            for k in range(n):
                self.nnz += self.count[k]
                self.flops += <double> self.count[k] * self.count[k]

    cdef void find_tree(self, Matrix graph, int[::1] work) noexcept nogil:
        """Liu's algorithm, with path compression."""
        cdef Index k, p, i, above
        cdef int[::1] ancestor = work[:self.size], earlier = work[self.size:]
        for k in range(self.size):
            self.parent[k] = ancestor[k] = NONE
            for p in range(list_earlier(self, graph, k, earlier)):
                i = earlier[p]
                above, ancestor[i] = ancestor[i], k
                while above != NONE and above != k:
                    i = above
                    above, ancestor[i] = ancestor[i], k
                if above == NONE:
                    self.parent[i] = k

    cdef void postorder(self, int[::1] children, int[::1] work) noexcept nogil:
        """Renumber so that every subtree is contiguous, with siblings in the order of `children`."""
        cdef Index k, i, above, n = self.size
        cdef int[::1] span = work[:n + 1], label = work[n + 1:2 * n + 2], spare = work[2 * n + 2:3 * n + 3]
        span[:] = 1
        for k in range(n):
            span[n if self.parent[k] == NONE else self.parent[k]] += span[k]
        # A node's label is first found relative to its parent's: younger siblings lie in between.
        spare[:] = 1
        for k in range(n - 1, -1, -1):
            i = children[k]
            above = n if self.parent[i] == NONE else self.parent[i]
            label[i] = -spare[above]
            spare[above] += span[i]
        for k in range(n - 1, -1, -1):
            label[k] += n if self.parent[k] == NONE else label[self.parent[k]]
        for k in range(n):
            self.position[self.order[k]] = label[k]
            span[label[k]] = NONE if self.parent[k] == NONE else label[self.parent[k]]
            spare[label[k]] = self.count[k]
        for k in range(n):
            self.order[self.position[k]], self.parent[k], self.count[k] = k, span[k], spare[k]

    cdef void count_columns(self, Matrix graph, int[::1] work) noexcept nogil:
        """Gilbert, Ng and Peyton's method.

        Row i of the factor is a subtree rooted at i. Put +1 on each of its leaves, and -1 above its root
        and where the paths from successive leaves meet. A column's count is the sum over its own subtree.
        """
        cdef Index k, p, i, meeting, leaves, lowest, n = self.size
        cdef int[::1] first = work[:n], last_seen = work[n:2 * n]
        cdef int[::1] last_leaf = work[2 * n:3 * n], merged_into = work[3 * n:4 * n], rows = work[4 * n:]
        for k in range(n):
            first[k] = merged_into[k] = k
            last_seen[k] = last_leaf[k] = NONE
        for k in range(n):
            leaves, lowest = 0, first[k]
            for p in range(graph.start[self.order[k]], graph.start[self.order[k] + 1]):
                i = rows[leaves] = self.position[graph.index[p]]
                leaves += (i > k) & (last_seen[i] < lowest)
                last_seen[i] = k
            self.count[k] += leaves + (lowest == k)
            for p in range(leaves):
                meeting, last_leaf[rows[p]] = last_leaf[rows[p]], k
                if meeting != NONE:
                    while merged_into[meeting] != meeting:
                        merged_into[meeting] = merged_into[merged_into[meeting]]
                        meeting = merged_into[meeting]
                    self.count[meeting] -= 1
            if self.parent[k] != NONE:
                self.count[self.parent[k]] -= 1
                merged_into[k] = self.parent[k]
                first[self.parent[k]] = min(first[self.parent[k]], first[k])
        for k in range(n):
            if self.parent[k] != NONE:
                self.count[self.parent[k]] += self.count[k]

    cpdef Matrix lower_pattern(self, Matrix graph):
        """A zero matrix with the pattern of the permuted lower triangle, diagonal included."""
        cdef Index i, k, p, count, n = self.size
        cdef Matrix K = allocate(n, n, entries(graph) // 2 + n)
        cdef int[::1] fill = ints(n), earlier = ints(n)
        with nogil:
            for i in range(n):
                k, count = self.position[i], 1
                for p in range(graph.start[i], graph.start[i + 1]):
                    count += self.position[graph.index[p]] > k
                K.start[k + 1] = count
            accumulate(K.start)
            for i in range(n):
                K.index[K.start[i]] = i
                fill[i] = K.start[i] + 1
                for p in range(list_earlier(self, graph, i, earlier)):
                    k = earlier[p]
                    count, fill[k] = fill[k], fill[k] + 1
                    K.index[count] = i
        return K


cdef inline Index list_earlier(Symbolic S, Matrix graph, Index k, int[::1] earlier) noexcept nogil:
    """List pivot k's neighbours before it, and count them. A branch here could not be predicted."""
    cdef Index p, i, count = 0
    for p in range(graph.start[S.order[k]], graph.start[S.order[k] + 1]):
        i = earlier[count] = S.position[graph.index[p]]
        count += i < k
    return count


cdef void sort_by(const int[::1] key, int[::1] items, int[::1] work) noexcept nogil:
    """A stable counting sort of 0..n-1 by keys that lie in 1..n."""
    cdef Index k, n = key.shape[0]
    work[:n + 2] = 0
    for k in range(n):
        work[key[k] + 1] += 1
    accumulate(work[:n + 2])
    for k in range(n):
        items[work[key[k]]] = k
        work[key[k]] += 1
