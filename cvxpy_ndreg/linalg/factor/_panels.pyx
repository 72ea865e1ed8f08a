"""The structure of a supernodal factor: which columns share a dense panel, and who updates whom."""

cimport cython

from ..sparse._matrix cimport Matrix
from ..ordering._symbolic cimport Symbolic
from ..sparse._vectors cimport Index, ints, offsets, reals

cdef enum:
    NONE = -1
    # Wider supernodes are cut, which lets threads share them and bounds the time between interrupts.
    WIDEST = 192
    # Siblings are merged up to this width. Beyond it, the zeros between them outweigh the BLAS's gain.
    BUNDLE = 24


@cython.final
cdef class Panels:
    """Panel s is columns first[s] to first[s + 1] of L, dense, by columns, from value_start[s].

    Its rows are rows[row_start[s]:row_start[s + 1]], ascending, its own columns first. For u from
    update_start[s] to update_start[s + 1], it is updated by panel source[u], whose rows reach s's
    columns at their position source_row[u]. Sources ascend. flops[s] is the work of computing s.
    """

    def __init__(self, Matrix K, Symbolic symbolic):
        cdef Index s, j, above, n = K.columns
        cdef int[::1] owner = ints(n)
        self.first = ints(n + 1)
        self.partition(symbolic)
        self.parent = ints(self.count)
        for s in range(self.count):
            for j in range(self.first[s], self.first[s + 1]):
                owner[j] = s
        for s in range(self.count):
            above = symbolic.parent[self.first[s + 1] - 1]
            self.parent[s] = NONE if above == NONE else owner[above]
        self.find_rows(K, owner)
        self.list_updates(owner)

    cdef void partition(self, Symbolic symbolic) noexcept nogil:
        """Grow a panel by the next supernode while the zeros that this stores are few."""
        cdef Index begin = 0, end, j = 0, n = symbolic.size
        cdef double entries, true_entries = 0
        while j < n:
            end, entries = j + 1, symbolic.count[j]
            while (end < n and symbolic.parent[end - 1] == end
                   and symbolic.count[end - 1] == symbolic.count[end] + 1):
                entries += symbolic.count[end]
                end += 1
            if j > begin and not belong_together(symbolic, begin, j, end, true_entries + entries):
                self.count = cut(self.first, self.count, begin, j)
                begin, true_entries = j, 0
            true_entries += entries
            j = end
        self.count = cut(self.first, self.count, begin, n)

    cdef int find_rows(self, Matrix K, int[::1] owner) except -1:
        """Row i is in the panels on the paths from the entries of row i of K up to i's own panel."""
        cdef Index s, j, p, i, count = self.count
        cdef int[::1] seen = ints(K.columns, NONE), row_start = ints(K.columns + 1), row_panel
        cdef Index[::1] fill = offsets(K.columns + 1)
        self.row_start, self.value_start = offsets(count + 1), offsets(count + 1)
        with nogil:
            for j in range(K.columns):
                for p in range(K.start[j], K.start[j + 1]):
                    if seen[K.index[p]] != owner[j]:
                        seen[K.index[p]] = owner[j]
                        row_start[K.index[p] + 1] += 1
            for i in range(K.columns):
                row_start[i + 1] += row_start[i]
                fill[i], seen[i] = row_start[i], NONE
        row_panel = ints(row_start[K.columns])
        with nogil:
            for j in range(K.columns):
                for p in range(K.start[j], K.start[j + 1]):
                    i = K.index[p]
                    if seen[i] != owner[j]:
                        seen[i] = row_panel[fill[i]] = owner[j]
                        fill[i] += 1
            fill[:] = 0
            climb(self, row_start, row_panel, owner, seen, fill, False)
            for s in range(count):
                self.row_start[s + 1] = self.row_start[s] + fill[s]
                self.value_start[s + 1] = self.value_start[s] + fill[s] * width(self, s)
                self.widest, self.tallest = max(self.widest, width(self, s)), max(self.tallest, fill[s])
                fill[s] = self.row_start[s]
        self.entries = self.value_start[count]
        self.rows = ints(self.row_start[count])
        with nogil:
            climb(self, row_start, row_panel, owner, seen, fill, True)
        return 0

    cdef int list_updates(self, int[::1] owner) except -1:
        cdef Index s, p, target, previous
        cdef Index[::1] fill = offsets(self.count)
        self.update_start, self.flops = offsets(self.count + 1), reals(self.count)
        with nogil:
            for s in range(self.count):
                previous = s
                for p in range(self.row_start[s], self.row_start[s + 1]):
                    target = owner[self.rows[p]]
                    self.update_start[target + 1] += target != previous
                    self.flops[target] += 2.0 * width(self, s) * (self.row_start[s + 1] - p)
                    previous = target
            for s in range(self.count):
                self.update_start[s + 1] += self.update_start[s]
                fill[s] = self.update_start[s]
        self.source = ints(self.update_start[self.count])
        self.source_row = ints(self.update_start[self.count])
        with nogil:
            for s in range(self.count):
                previous = s
                for p in range(self.row_start[s], self.row_start[s + 1]):
                    target = owner[self.rows[p]]
                    if target != previous:
                        self.source[fill[target]], self.source_row[fill[target]] = s, p - self.row_start[s]
                        fill[target] += 1
                    previous = target
        return 0


cdef bint belong_together(Symbolic S, Index begin, Index split, Index end, double entries) noexcept nogil:
    """Whether columns begin to split should share a panel with the supernode from split to end."""
    cdef Index above = S.parent[end - 1]
    cdef double columns = end - begin, below = S.count[end - 1] - 1, stored
    if S.parent[split - 1] == above and above != NONE:
        # Siblings that nearly fill their parent's rows, as the rows of a regression do: one rank-k update.
        return (columns <= BUNDLE and below >= 8
                and min(below, S.count[split - 1] - 1) >= 0.8 * S.count[above])
    if not split <= S.parent[split - 1] < end:
        return False
    stored = columns * (columns + 1) / 2 + columns * below
    return stored - entries <= stored * (0.3 if columns <= 8 else 0.15 if columns <= 32 else 0.04)


cdef Index cut(int[::1] first, Index count, Index begin, Index end) noexcept nogil:
    """Append the columns as the fewest equal panels, and return the new number of panels."""
    cdef Index k, pieces = (end - begin + WIDEST - 1) // WIDEST
    for k in range(1, pieces + 1):
        first[count + k] = begin + (end - begin) * k // pieces
    return count + pieces


cdef void climb(Panels P, const int[::1] row_start, const int[::1] row_panel, const int[::1] owner,
                int[::1] seen, Index[::1] fill, bint record) noexcept nogil:
    """Advance fill[s] for each row of each panel s, and if asked, record the row there."""
    cdef Index i, p, s
    seen[:] = NONE
    for i in range(owner.shape[0]):
        for p in range(row_start[i], row_start[i + 1]):
            s = row_panel[p]
            while s != NONE and s <= owner[i] and seen[s] != i:
                seen[s] = i
                if record:
                    P.rows[fill[s]] = i
                fill[s] += 1
                s = P.parent[s]
