"""The structure of a supernodal factor: which columns share a dense panel, and who updates whom.

A panel is a *strip*, of up to four columns, or a *block*, which is wide enough for the BLAS. Its *roots*
are the columns whose parents lie outside it. A block has one. A strip's are siblings, so that merging
them adds no fill above.
"""

cimport cython
from libc.string cimport memcmp

from ..ordering._symbolic cimport Symbolic
from ..sparse._matrix cimport Matrix, length
from ..sparse._vectors cimport Index, ints, offsets

cdef enum:
    NONE = -1
    # Wider supernodes are cut, which lets threads share them and bounds the time between interrupts.
    WIDEST = 96
    # With fewer columns or entries than these, a block is slower than its strips.
    NARROWEST = 16
    SMALLEST = 3000
    # Beginning a strip takes as long as this many of its entries.
    STRIP_COST = 12

# Indexing a row takes as long as this many entries.
cdef double ROW_COST = 1.5
# The share of a block's entries that may be zeros.
cdef double BLOCK_ZEROS = 0.07


@cython.final
cdef class Panels:
    """Panel s is columns first[s] to first[s + 1] of L. Those before first[0] have no edges, and no panel.

    It is dense, by rows, from value_start[s]: a square for its own columns, and below that the rows
    rows[row_start[s]:row_start[s + 1]], ascending. For u from update_start[s] to update_start[s + 1], it
    is updated by panel source[u], whose rows reach s's columns at their position source_row[u]. Sources
    ascend. `widest` is the most columns in a panel, and `tallest` a bound on its rows.
    """

    def __init__(self, Matrix K, Symbolic symbolic):
        cdef Index s, j, above, unused, room = 0, n = K.columns
        cdef int[::1] first = ints(n + 1), most = ints(n + 1), owner = ints(n), work
        with nogil:
            unused = self.partition(K, symbolic, first, most)
        self.count, self.first, most = n - unused, first[unused:], most[unused:]
        self.parent = ints(self.count)
        for s in range(self.count - 1, -1, -1):
            for j in range(self.first[s], self.first[s + 1]):
                owner[j] = s
            above = symbolic.parent[self.first[s + 1] - 1]
            self.parent[s] = NONE if above == NONE else owner[above]
            self.tallest = max(self.tallest, width(self, s) + most[s])
            room += most[s]
        self.rows, work = ints(room + 1), ints(2 * self.count + self.tallest)
        self.row_start, self.value_start = offsets(self.count + 1), offsets(self.count + 1)
        cdef int[::1] seen = ints(n, NONE)
        with nogil:
            self.find_rows(K, most, seen, work)
            self.place_values()
        self.list_updates(owner)

    cdef Index partition(self, Matrix K, Symbolic symbolic, int[::1] first, int[::1] most) noexcept nogil:
        """Fill `first` and `most`, a bound on the rows below, from their ends. Return where they begin."""
        cdef Index columns, rows = 0, end = K.columns, s = end, tried = end
        first[s] = end
        while end > symbolic.isolated:
            columns = 0
            if end <= tried:  # A run of columns that was too small for a block is not walked again.
                columns = grow(K, symbolic, end, WIDEST, &rows)
                tried = end - columns
                columns -= columns % LINE
            if columns < NARROWEST or columns * (columns + rows) < SMALLEST:
                columns = grow(K, symbolic, end, STRIP, &rows)
            else:
                tried = end
            end -= columns
            s -= 1
            first[s], most[s] = end, rows
        return s

    cdef void find_rows(self, Matrix K, int[::1] most, int[::1] seen, int[::1] work) noexcept nogil:
        """A panel's rows are those of its children, the largest first, and those of its columns of K."""
        cdef Index s, child, j, size, count = self.count
        cdef int[::1] last_child = work[:count], sibling = work[count:2 * count], fresh = work[2 * count:]
        last_child[:] = NONE
        for s in range(count):
            for j in range(self.first[s], self.first[s + 1]):
                seen[j] = s
            size, child = 0, last_child[s]
            while child != NONE and size < most[s]:
                size = unite(self, s, size, &self.rows[self.row_start[child]], below(self, child), &seen[0],
                             &fresh[0])
                child = sibling[child]
            j = self.first[s + 1]
            while j > self.first[s] and size < most[s]:
                j -= 1
                size = unite(self, s, size, &K.index[K.start[j]], length(K, j), &seen[0], &fresh[0])
            self.row_start[s + 1] = self.row_start[s] + size
            if self.parent[s] != NONE:
                sibling[s], last_child[self.parent[s]] = last_child[self.parent[s]], s

    cdef void place_values(self) noexcept nogil:
        cdef Index s, columns, size, alignment, end = 0
        for s in range(self.count):
            columns = width(self, s)
            size = columns * (columns + below(self, s))
            alignment = LINE if columns > STRIP else STRIP if columns == STRIP else 1
            self.value_start[s] = (end + alignment - 1) & -alignment
            end = self.value_start[s] + size
            self.widest = max(self.widest, columns)
        self.entries = self.value_start[self.count] = end

    cdef int list_updates(self, int[::1] owner) except -1:
        cdef Index s, p, u, target, previous
        # While the lists fill, start[s + 1] runs from the beginning of s's to its end.
        cdef Index[::1] start = offsets(self.count + 2)
        with nogil:
            for s in range(self.count):
                previous = s
                for p in range(self.row_start[s], self.row_start[s + 1]):
                    target = owner[self.rows[p]]
                    if target != previous:
                        start[target + 2] += 1
                    previous = target
            for s in range(self.count):
                start[s + 2] += start[s + 1]
        self.source, self.source_row = ints(start[self.count + 1]), ints(start[self.count + 1])
        with nogil:
            for s in range(self.count):
                previous = s
                for p in range(self.row_start[s], self.row_start[s + 1]):
                    target = owner[self.rows[p]]
                    if target != previous:
                        u = start[target + 1]
                        self.source[u], self.source_row[u] = s, p - self.row_start[s]
                        start[target + 1] += 1
                    previous = target
        self.update_start = start[:self.count + 1]
        return 0


cdef inline Index grow(Matrix K, Symbolic S, Index end, Index widest, Index *rows) noexcept nogil:
    """Take columns from `end` backwards while they store few zeros. Return how many, and bound the rows."""
    cdef Index j, wider, zeros, all_zeros = 0, stored = S.count[end - 1], columns = 1, root = end - 1
    cdef Index above = S.parent[root], limit = 0 if above == NONE else S.count[above]
    rows[0] = S.count[root] - 1
    for j in range(end - 2, max(end - widest, S.isolated) - 1, -1):
        wider = rows[0]
        if S.parent[j] == above and widest == STRIP:
            if wider < limit and not are_twins(K, S, j, root):
                wider = min(wider + S.count[j] - 2, limit)
            root = j
        elif S.parent[j] == NONE or S.parent[j] >= end:
            break
        zeros = columns * (wider - rows[0]) + (columns + 1 + wider - S.count[j])
        all_zeros += zeros
        stored += zeros + S.count[j]
        if widest == STRIP:
            if zeros > STRIP_COST + ROW_COST * S.count[j]:
                break
        elif all_zeros > BLOCK_ZEROS * stored or zeros > S.count[j]:
            break
        rows[0] = wider
        columns += 1
    return columns


cdef inline bint are_twins(Matrix K, Symbolic S, Index i, Index j) noexcept nogil:
    """Whether two columns of L with a parent have no fill, and the same rows below their diagonals."""
    cdef Index count = S.count[i]
    return (count == S.count[j] and count == length(K, i) and count == length(K, j)
            and memcmp(&K.index[K.start[i] + 1], &K.index[K.start[j] + 1], (count - 1) * sizeof(int)) == 0)


cdef inline Index unite(Panels P, Index s, Index size, const int *more, Index count, int *seen,
                        int *fresh) noexcept nogil:
    """Merge ascending rows into the `size` that panel s has, which are marked in `seen`. Return its size."""
    cdef Index p, row, is_fresh, added = 0, base = P.row_start[s]
    for p in range(count):
        row = fresh[added] = more[p]
        added += seen[row] != s
        seen[row] = s
    p, size = size, size + added
    while added and p:
        row = max(P.rows[base + p - 1], fresh[added - 1])
        P.rows[base + p + added - 1] = row
        is_fresh = row == fresh[added - 1]
        p, added = p - 1 + is_fresh, added - is_fresh
    for p in range(added):
        P.rows[base + p] = fresh[p]
    return size
