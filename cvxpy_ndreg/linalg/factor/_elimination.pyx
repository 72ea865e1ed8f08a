"""Computing panels of L: load their columns of K, subtract the updates of earlier panels, and factor them.

A panel takes its updates in a fixed order, and waits for any source that another thread has not finished.
"""

cimport cython
from libc.math cimport fabs
from libc.string cimport memset

from ...machine.platform cimport (
    Quad, hand_vectorized, inlined, load, observe, plus, publish, quad_of, splat, store, times,
    yield_processor
)
from ..sparse._matrix cimport Matrix, length
from ..sparse._vectors cimport Index, ints, reals
from ._dense cimport factor_block, subtract_product, weigh
from ._factorization cimport sound_pivot
from ._panels cimport LINE, STRIP, Panels, below, padded, width
from ._strips cimport Update, Window, factor_strip, subtract_strip

cdef enum:
    # Multiplications between two looks at the clock.
    POLL = 500000000
    # The most columns of strips that update a block together.
    BATCH = 48


cdef double[::1] aligned_reals(Index size):
    """At least so many zeros, from the beginning of a cache line."""
    cdef double[::1] room = reals(size + LINE)
    return room[-(<size_t> &room[0] // sizeof(double)) % LINE:]


@cython.final
cdef class Factor:
    """What threads share: the panels' entries, the pivots, and a flag for each panel that is finished.

    Once `abandoned` is set, no thread waits or goes on for long, and the entries mean nothing.
    """

    def __init__(self, Panels P):
        self.P, self.finished = P, ints(P.count)
        # The spare entries let a Quad be read from anywhere.
        self.value, self.pivot = aligned_reals(P.entries + STRIP), reals(P.first[P.count])


@cython.final
cdef class Eliminator:
    """One thread's work space. `repaired` counts its pivots, and `clock` is None unless it is the caller.

    A block is summed where it is stored, and a strip in `strip`, with a Quad for each row. Row i of L is
    row place[i] of the panel.
    """

    def __init__(self, Factor F, Matrix K, double[::1] sign, clock):
        cdef Index widest = F.P.widest, tallest = F.P.tallest
        self.F, self.K, self.sign, self.clock, self.place = F, K, sign, clock, ints(K.columns)
        self.strip, self.magnitude = aligned_reals(STRIP * (tallest + 3)), reals(max(widest, STRIP))
        if widest > STRIP:
            self.weighted, self.part = aligned_reals(widest * max(widest, BATCH)), reals(widest)
            self.product = aligned_reals(widest * tallest)
            self.batch, self.batch_pivot = aligned_reals(BATCH * tallest), reals(BATCH)

    cdef int compute(self, Index begin, Index end) except -1 nogil:
        """Compute these panels, in order."""
        cdef Index s = begin
        while s < end and not observe(&self.F.abandoned):
            if width(self.F.P, s) > STRIP:
                self.compute_block(self.F.P, s)
                s += 1
            else:
                compute_strips(self, self.F, self.F.P, &s, end)
                self.poll()
        return 0

    cdef int compute_block(self, Panels P, Index s) except -1 nogil:
        cdef Index u, first = P.first[s], columns = width(P, s), rows = columns + below(P, s)
        cdef Window whole = Window(first, first + columns, columns, &self.F.value[P.value_start[s]],
                                   &self.place[0], &self.magnitude[0])
        memset(whole.entries, 0, rows * columns * sizeof(double))
        load_panel(self, self.K, P, s, whole)
        self.batched = 0
        for u in range(P.update_start[s], P.update_start[s + 1]):
            if observe(&self.F.abandoned):
                return 0
            update_block(self, u, rows, &whole)
            self.poll()
        apply_batch(self, rows, &whole)
        self.repaired += factor_block(rows, columns, whole.entries, columns, &self.sign[first],
                                      &self.F.pivot[first], whole.magnitude, &self.weighted[0])
        publish(&self.F.finished[s], 1)
        return 0

    cdef inline int poll(self) except -1 nogil:
        if self.unpolled > POLL:
            self.unpolled = 0
            if self.clock is not None:
                with gil:
                    self.clock.check()
        return 0


cdef inline inlined load_panel(Eliminator E, Matrix K, Panels P, Index s, Window whole) noexcept nogil:
    """Number the panel's rows, and put K's entries into it. It is zero."""
    cdef Index i, j, p, columns = whole.end - whole.first
    for i in range(below(P, s)):
        E.place[P.rows[P.row_start[s] + i]] = columns + i
    for j in range(columns - 1, -1, -1):
        E.place[whole.first + j] = j
        p = K.start[whole.first + j]
        whole.entries[j * whole.ld + j], whole.magnitude[j] = K.value[p], fabs(K.value[p])
        for p in range(p + 1, K.start[whole.first + j + 1]):
            whole.entries[whole.ld * E.place[K.index[p]] + j] = K.value[p]


cdef inline inlined await_update(Factor F, Panels P, Index u, Update *update) noexcept nogil:
    cdef Index source = P.source[u], top = P.source_row[u], depth = width(P, source)
    while not (observe(&F.finished[source]) or observe(&F.abandoned)):
        yield_processor()
    update[0] = Update(depth, below(P, source) - top, &P.rows[P.row_start[source] + top],
                       &F.value[P.value_start[source] + (depth + top) * depth], &F.pivot[P.first[source]])


cdef hand_vectorized compute_strips(Eliminator E, Factor F, Panels P, Index *next, Index end) noexcept nogil:
    """Advance `next` through strips, until `end`, a block, or the time to look at the clock."""
    cdef Index i, u, columns, rows, work = 0, s = next[0]
    cdef Window whole = Window(0, 0, STRIP, &E.strip[0], &E.place[0], &E.magnitude[0])
    cdef Update update
    while s < end and width(P, s) <= STRIP and work <= POLL:
        whole.first, whole.end, columns = P.first[s], P.first[s + 1], width(P, s)
        rows = columns + below(P, s)
        if P.update_start[s] == P.update_start[s + 1] and are_full_leaves(E.K, whole, rows - columns):
            scale_leaves(E, whole.first, rows - columns, &F.value[P.value_start[s]])
        else:
            for i in range(0, rows, 4):
                store(whole.entries + 4 * i, splat(0))
                store(whole.entries + 4 * i + 4, splat(0))
                store(whole.entries + 4 * i + 8, splat(0))
                store(whole.entries + 4 * i + 12, splat(0))
            load_panel(E, E.K, P, s, whole)
            for u in range(P.update_start[s], P.update_start[s + 1]):
                await_update(F, P, u, &update)
                work += STRIP * update.count * update.depth
                if update.depth > STRIP:
                    subtract_block(E, update, whole)
                else:
                    subtract_strip(1, update, whole)
            factor_strip(columns, rows, whole.entries, &F.value[P.value_start[s]], &E.sign[whole.first],
                         whole.magnitude, &F.pivot[whole.first], &E.repaired)
        publish(&F.finished[s], 1)
        s += 1
    next[0] = s
    E.unpolled += work


cdef inline bint are_full_leaves(Matrix K, Window whole, Index count) noexcept nogil:
    """Whether a panel is four columns with no edges between them, and all its `count` other rows in K."""
    cdef Index j
    if whole.end - whole.first != STRIP or count == 0:
        return False
    for j in range(whole.first, whole.end):
        if length(K, j) != count + 1 or K.index[K.start[j] + 1] < whole.end:
            return False
    return True


cdef inline inlined scale_leaves(Eliminator E, Index first, Index count, double *L) noexcept nogil:
    """Such columns of L are those of K, scaled. A tall model's factor is made of little else."""
    cdef Index i, k, step = count + 1
    cdef const double *A = &E.K.value[E.K.start[first]]
    for k in range(STRIP):
        E.F.pivot[first + k] = sound_pivot(A[k * step], E.sign[first + k], fabs(A[k * step]), &E.repaired)
        L[k * STRIP + k] = 1 / E.F.pivot[first + k]
    cdef Quad entries, inverse = quad_of(L[0], L[5], L[10], L[15])
    for i in range(1, step):
        entries = quad_of(A[i], A[step + i], A[2 * step + i], A[3 * step + i])
        store(L + STRIP * (STRIP - 1 + i), times(entries, inverse))


cdef hand_vectorized update_block(Eliminator E, Index u, Index rows, const Window *whole) noexcept nogil:
    cdef Index left
    cdef Update update
    cdef Window window = whole[0]
    await_update(E.F, E.F.P, u, &update)
    E.unpolled += update.count * update.depth * min(update.count, whole.ld)
    if update.depth > STRIP:
        subtract_block(E, update, window)
    elif is_worth_batching(update, rows, window):
        add_to_batch(E, update, rows, whole)
    else:
        while update.count and update.rows[0] < whole.end:  # A window for each cache line that it reaches.
            left = (update.rows[0] - whole.first) & -LINE
            window.first, window.end = whole.first + left, whole.first + left + LINE
            window.entries, window.magnitude = whole.entries + left, whole.magnitude + left
            subtract_strip(2, update, window)
            while update.count and update.rows[0] < window.end:
                update.count, update.rows = update.count - 1, update.rows + 1
                update.L += update.depth


cdef hand_vectorized subtract_block(Eliminator E, Update update, Window whole) noexcept nogil:
    cdef const int *rows = update.rows
    cdef Index i, j, columns = 0, count = update.count, depth = update.depth, left = rows[0] - whole.first
    cdef double *row
    cdef double *part = &E.product[0]
    while columns < count and rows[columns] < whole.end:
        E.part[columns] = 0
        columns += 1
    weigh(columns, depth, update.L, depth, update.pivot, &E.weighted[0], &E.part[0])
    for j in range(columns):
        E.magnitude[rows[j] - whole.first] += E.part[j]
    if E.place[rows[count - 1]] - left == count - 1:  # Consecutive rows need no scatter.
        subtract_product(count, columns, depth, update.L, depth, &E.weighted[0], padded(columns), 1,
                         whole.entries + left * (whole.ld + 1), whole.ld)
        return
    subtract_product(count, columns, depth, update.L, depth, &E.weighted[0], padded(columns), 0, part,
                     columns)
    # The leading columns that are consecutive in the panel go by Quads.
    cdef Index run = 0
    while run + 4 <= columns and rows[run + 3] - rows[0] == run + 3:
        run += 4
    for i in range(count):
        row = whole.entries + whole.ld * E.place[rows[i]]
        for j in range(0, min(i + 1, run), 4):
            store(row + left + j, plus(load(row + left + j), load(part + j)))
        row -= whole.first
        for j in range(run, min(i + 1, columns)):
            row[rows[j]] += part[j]
        part += columns


cdef inline bint is_worth_batching(Update update, Index rows, Window whole) noexcept nogil:
    """Whether a strip's windows take longer than the BLAS would, on the strip padded to all the rows.

    A row of a window takes depth + 3 units, and setting the window up as long as 8 rows. The BLAS does 16
    multiplications in a unit, and copying an entry for it takes as long as 24.
    """
    cdef Index i = 0, line, last_line = -1, in_windows = 0
    cdef Index in_batch = update.depth * (rows - whole.ld // 2) * (whole.ld + 24) // 16
    while i < update.count and update.rows[i] < whole.end and in_windows <= in_batch:
        line = <size_t> (update.rows[i] - whole.first) // LINE
        in_windows += (line != last_line) * (update.count - i + 8) * (update.depth + 3)
        i, last_line = i + 1, line
    return in_windows > in_batch


cdef inline inlined add_to_batch(Eliminator E, Update update, Index rows, const Window *whole) noexcept nogil:
    cdef Index i, k
    if E.batched + update.depth > BATCH:
        apply_batch(E, rows, whole)
    if E.batched == 0:
        memset(&E.batch[0], 0, BATCH * rows * sizeof(double))
    cdef double *batch = &E.batch[E.batched]
    cdef const int *place = whole.place
    if update.depth == STRIP:
        for i in range(update.count):
            store(batch + BATCH * place[update.rows[i]], load(update.L + i * STRIP))
    else:
        for k in range(update.depth):
            for i in range(update.count):
                batch[BATCH * place[update.rows[i]] + k] = update.L[i * update.depth + k]
    for k in range(update.depth):
        E.batch_pivot[E.batched + k] = update.pivot[k]
    E.batched += update.depth


cdef void apply_batch(Eliminator E, Index rows, const Window *whole) noexcept nogil:
    if E.batched:
        weigh(whole.ld, E.batched, &E.batch[0], BATCH, &E.batch_pivot[0], &E.weighted[0], whole.magnitude)
        subtract_product(rows, whole.ld, E.batched, &E.batch[0], BATCH, &E.weighted[0], whole.ld, 1,
                         whole.entries, whole.ld)
    E.batched = 0
