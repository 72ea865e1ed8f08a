"""Sparse Gaussian elimination that finds independent columns among those offered, and their LU factors."""

cimport cython
from libc.math cimport INFINITY, fabs

from ..linalg.sparse._matrix cimport Matrix, length
from ..linalg.sparse._vectors cimport Index, ints, larger, offsets, reals

# A pivot is at least this share of its column's largest entry, which bounds the growth of the factors.
cdef double THRESHOLD = 0.1
# A difference this small beside its terms is a zero that was rounded.
cdef double CANCELLED = 1e-13
# So many of the shortest columns are searched for the pivot of least Markowitz cost.
cdef Index SEARCHED = 4
# The entries visited between two looks at the clock: some milliseconds' worth.
cdef Index POLL = 4_000_000


@cython.final
cdef class Lists:
    """Sparse vectors in one pool. Vector k is at start[k] <= p < end[k], and has room up to limit[k]."""

    def __init__(self, Index count, Index room):
        self.start, self.end, self.limit = offsets(count), offsets(count), offsets(count)
        self.index, self.value = ints(room), reals(room)

    cdef int reserve(self, Index k, Index extra) except -1 nogil:
        """Make room for more entries in vector k. This may move the vector, and the pool."""
        cdef Index p, size = self.end[k] - self.start[k], room = 2 * size + extra
        if self.end[k] + extra <= self.limit[k]:
            return 0
        if self.used + room > self.index.shape[0]:
            with gil:
                enlarge(self, 2 * (self.used + room))
        for p in range(size):
            self.index[self.used + p] = self.index[self.start[k] + p]
            self.value[self.used + p] = self.value[self.start[k] + p]
        self.start[k], self.end[k], self.limit[k] = self.used, self.used + size, self.used + room
        self.used += room
        return 0


cdef void enlarge(Lists lists, Index room):
    cdef int[::1] index = ints(room)
    cdef double[::1] value = reals(room)
    cdef Index p
    for p in range(lists.used):
        index[p], value[p] = lists.index[p], lists.value[p]
    lists.index, lists.value = index, value


@cython.final
cdef class Meter:
    """Counts the entries visited, and now and then lets the clock raise."""

    def __init__(self, clock):
        self.clock = clock

    cdef int add(self, Index work) except -1 nogil:
        self.work += work
        if self.work >= self.due:
            self.due = self.work + POLL
            with gil:
                self.clock.check()
        return 0


@cython.final
cdef class Elimination:
    """Eliminates with the columns `candidates` of M, until none has a pivot above `least`.

    Pivot k < rank is in candidate chosen[k], and in the row whose `position` is k. Other rows have -1.
    That candidate's vector in `columns` is then column k of U, the pivot, and column k of L times the pivot.

    Meanwhile the last live[c] entries of column c are those in rows without a pivot, and a column that is
    taken or rejected has -1. `rows` lists each row's columns, among them some that have since left it.
    """

    def __init__(self, Matrix M, int[::1] candidates, double least, Meter meter):
        cdef Index c, m = M.rows, n = candidates.shape[0], entries = 0
        for c in range(n):
            entries += length(M, candidates[c])
        self.columns, self.rows, self.least = Lists(n, 2 * entries), Lists(m, 2 * entries), least
        self.position, self.chosen, self.live, self.row_count = ints(m, -1), ints(m), ints(n), ints(m)
        self.multiplier, self.seen = reals(m), ints(m)
        # Columns of equal length form a ring, whose head is the node n + length.
        self.following, self.preceding = ints(n + m + 1), ints(n + m + 1)
        cdef int[::1] queue = ints(max(m, n))
        with nogil:
            self.load(M, candidates)
            self.peel(queue)
            meter.add(20 * (entries + m))
            self.eliminate(meter)

    cdef int load(self, Matrix M, int[::1] candidates) except -1 nogil:
        cdef Index i, c, p
        for c in range(candidates.shape[0]):
            self.live[c] = length(M, candidates[c])
            self.columns.reserve(c, self.live[c])
            for p in range(M.start[candidates[c]], M.start[candidates[c] + 1]):
                append(self.columns, c, M.index[p], M.value[p])
                self.row_count[M.index[p]] += 1
        for i in range(M.rows):
            self.rows.reserve(i, self.row_count[i])
        for c in range(candidates.shape[0]):
            for p in range(self.columns.start[c], self.columns.end[c]):
                append(self.rows, self.columns.index[p], c, self.columns.value[p])
        return 0

    cdef void peel(self, int[::1] queue) noexcept nogil:
        """Take the pivots that are alone in their column, and then those alone in their row.

        They change no entry, and they are most of a basis.
        """
        cdef Index r, c, p, k = 0, count = 0
        for c in range(self.live.shape[0]):
            if self.live[c] == 1:
                queue[count], count = c, count + 1
        while k < count:
            c, k = queue[k], k + 1
            if self.live[c] != 1:
                continue
            p = self.columns.start[c]
            while self.position[self.columns.index[p]] >= 0:
                p += 1
            if fabs(self.columns.value[p]) > self.least:
                r = self.columns.index[p]
                self.take(r, c)
                for p in range(self.rows.start[r], self.rows.end[r]):
                    c = self.rows.index[p]
                    self.live[c] -= self.live[c] > 0
                    if self.live[c] == 1:
                        queue[count], count = c, count + 1
        k = count = 0
        for r in range(self.position.shape[0]):
            if self.row_count[r] == 1 and self.position[r] < 0:
                queue[count], count = r, count + 1
        while k < count:
            r, k = queue[k], k + 1
            if self.row_count[r] != 1:
                continue
            p = self.rows.start[r]
            while self.live[self.rows.index[p]] < 0:
                p += 1
            if fabs(self.rows.value[p]) > self.least:
                c = self.rows.index[p]
                self.take(r, c)
                for p in range(self.columns.start[c], self.columns.end[c]):
                    r = self.columns.index[p]
                    self.row_count[r] -= 1
                    if self.row_count[r] == 1 and self.position[r] < 0:
                        queue[count], count = r, count + 1

    cdef int eliminate(self, Meter meter) except -1 nogil:
        """Take Markowitz's pivots in what is left."""
        cdef Index r, c, j, p, k, first
        for c in range(self.live.shape[0], self.following.shape[0]):
            self.following[c] = self.preceding[c] = c
        for c in range(self.live.shape[0] - 1, -1, -1):
            if self.live[c] > 0:
                first = self.columns.start[c]
                for p in range(self.columns.start[c], self.columns.end[c]):
                    if self.position[self.columns.index[p]] >= 0:
                        swap(self.columns, p, first)
                        first += 1
                self.link(c)
        while self.rank < self.position.shape[0]:
            p = self.search(&c)
            if p < 0:
                break
            self.retire(c)
            r, first = self.columns.index[p], self.columns.end[c] - self.live[c]
            swap(self.columns, p, first)
            for p in range(first + 1, self.columns.end[c]):
                self.multiplier[self.columns.index[p]] = self.columns.value[p] / self.columns.value[first]
            self.live[c] -= 1
            for k in range(self.rows.end[r] - self.rows.start[r]):
                j = self.rows.index[self.rows.start[r] + k]
                if j != c and self.live[j] > 0:
                    meter.add(self.update(j, r, c))
            for p in range(first + 1, self.columns.end[c]):
                self.multiplier[self.columns.index[p]] = 0
            self.take(r, c)
        return 0

    cdef Index search(self, Index *column) noexcept nogil:
        """The place of the next pivot in the pool, or -1. Dependent columns met on the way are rejected."""
        cdef Index c, p, size, after, best = -1, searched = 0, n = self.live.shape[0]
        cdef double most, share, cost, least_cost = INFINITY
        for size in range(self.shortest, self.position.shape[0] - self.rank + 1):
            after = self.following[n + size]
            if best < 0:
                self.shortest = size
            while after < n:
                c, after, most = after, self.following[after], 0
                for p in range(self.columns.end[c] - size, self.columns.end[c]):
                    most = larger(most, fabs(self.columns.value[p]))
                if not most > self.least:
                    self.retire(c)
                    self.live[c] = -1
                    continue
                for p in range(self.columns.end[c] - size, self.columns.end[c]):
                    share = fabs(self.columns.value[p]) / most
                    cost = (size - 1.0) * (self.row_count[self.columns.index[p]] - 1) - share
                    if share >= THRESHOLD and cost < least_cost:
                        best, column[0], least_cost = p, c, cost
                searched += 1
                if searched == SEARCHED or least_cost < 0:
                    return best
        return best

    cdef Index update(self, Index j, Index r, Index c) except -1 nogil:
        """Clear row r of column j with column c, whose multipliers are spread out. Return the work."""
        cdef Index i, p, met = 0, end = self.columns.end[j], first = end - self.live[j]
        cdef int *index = &self.columns.index[0]
        cdef double *value = &self.columns.value[0]
        cdef double factor, change
        p = first
        while p < end and index[p] != r:
            p += 1
        if p == end:
            return self.live[j]
        self.unlink(j)
        factor = value[p]
        swap(self.columns, p, first)
        for p in range(end - 1, first, -1):
            i = index[p]
            if self.multiplier[i] != 0:
                change, self.seen[i], met = factor * self.multiplier[i], True, met + 1
                value[p] -= change
                if fabs(value[p]) <= CANCELLED * fabs(change):
                    end -= 1
                    index[p], value[p] = index[end], value[end]
                    self.row_count[i] -= 1
        self.columns.end[j], self.live[j] = end, end - first - 1 + self.live[c] - met
        self.columns.reserve(j, self.live[c] - met)
        for p in range(self.columns.end[c] - self.live[c], self.columns.end[c]):
            i = self.columns.index[p]
            if not self.seen[i]:
                append(self.columns, j, i, -factor * self.multiplier[i])
                self.rows.reserve(i, 1)
                append(self.rows, i, j, 0)
                self.row_count[i] += 1
            self.seen[i] = False
        self.link(j)
        return 20 + 2 * self.live[j] + self.live[c]

    cdef void take(self, Index r, Index c) noexcept nogil:
        self.position[r], self.chosen[self.rank], self.live[c] = self.rank, c, -1
        self.rank += 1

    cdef void retire(self, Index c) noexcept nogil:
        cdef Index p
        self.unlink(c)
        for p in range(self.columns.end[c] - self.live[c], self.columns.end[c]):
            self.row_count[self.columns.index[p]] -= 1

    cdef void link(self, Index c) noexcept nogil:
        cdef Index head = self.live.shape[0] + self.live[c], after = self.following[head]
        self.following[c], self.preceding[c] = after, head
        self.following[head] = self.preceding[after] = c
        self.shortest = min(self.shortest, self.live[c])

    cdef void unlink(self, Index c) noexcept nogil:
        self.following[self.preceding[c]] = self.following[c]
        self.preceding[self.following[c]] = self.preceding[c]
