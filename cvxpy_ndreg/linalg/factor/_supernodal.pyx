"""A left-looking supernodal LDL' on the BLAS.

Threads take tasks from one queue: whole subtrees first, then single panels, from the leaves up. A panel
applies its updates in a fixed order and waits for any source that is not finished, so the factor is the
same, bit for bit, with any number of threads.
"""

cimport cython
from libc.math cimport fabs, isfinite

from ...machine.platform cimport observe, publish, take_ticket, yield_processor
from ._dense cimport factor_panel, panel_backward, panel_forward, subtract_product, weigh
from ._factorization cimport FAILED, Factorization
from ._panels cimport Panels, height, width
from ..sparse._matrix cimport Matrix
from ..ordering._symbolic cimport Symbolic
from ..sparse._vectors cimport Index, clear, ints, reals

from threading import Thread

import numpy as np

from ...machine.threads import serial_blas

# Each thread must have this many flops to repay the cost of starting it.
cdef double FLOPS_PER_THREAD = 1e7
# Flops between two looks at the clock.
cdef double POLL = 1e9
# Multiplications under which an update is cheaper in a plain loop than through the BLAS.
cdef Index SMALL_UPDATE = 200
# Sources up to this width may be padded with zeros and applied together, up to BATCH columns at once.
cdef Index NARROW_SOURCE = 16, BATCH = 48
# Multiplications in the BLAS that cost as much as writing one scattered entry.
cdef Index SCATTER = 15


@cython.final
cdef class Workspace:
    """What one thread needs for itself."""

    cdef int[::1] local, target  # The panel's row for each row of K, and for each row of a source.
    cdef double[::1] weighted, product, magnitude, part
    cdef double[::1] batch, batch_pivot  # Columns of L, spread over the panel's rows, and their pivots.
    cdef Index batched, repaired
    cdef double unpolled
    cdef bint polls

    def __init__(self, Panels P, Index n, bint polls):
        self.local, self.target = ints(n), ints(P.tallest)
        self.weighted, self.product = reals(P.widest * max(P.widest, BATCH)), reals(P.widest * P.tallest)
        self.batch, self.batch_pivot = reals(BATCH * P.tallest), reals(BATCH)
        self.magnitude, self.part = reals(P.widest), reals(P.widest)
        self.polls = polls


cdef inline bint is_worth_batching(Panels P, Index s, Index entries, Index depth) noexcept nogil:
    """Whether an update of so many entries of panel s costs more alone than padded to all of them."""
    return (depth <= NARROW_SOURCE and width(P, s) >= 8
            and depth * height(P, s) * (width(P, s) + SCATTER) < entries * (depth + SCATTER))


@cython.final
cdef class SupernodalLDL(Factorization):
    cdef Panels P
    cdef double[::1] value, pivot, gathered
    cdef int[::1] task_begin, task_end, finished
    cdef int next_task, abandoned
    cdef list workspaces
    cdef object clock

    def __init__(self, Matrix K, double[::1] sign, Symbolic symbolic, Index threads, clock):
        self.K, self.sign, self.clock = K, sign, clock
        self.P = Panels(K, symbolic)
        self.value, self.pivot, self.gathered = reals(self.P.entries), reals(K.columns), reals(self.P.tallest)
        self.finished = ints(self.P.count)
        threads = max(1, min(threads, <Index> (symbolic.flops / FLOPS_PER_THREAD)))
        self.workspaces = [Workspace(self.P, K.columns, k == 0) for k in range(threads)]
        if threads == 1:
            self.task_begin, self.task_end = ints(1), ints(1, self.P.count)
        else:
            self.plan_tasks(symbolic.flops / (32 * threads))

    cdef int plan_tasks(self, double grain) except -1:
        """Make a task of each run of subtrees with about `grain` flops, and of each panel above them."""
        cdef Index s, above, tasks = 0, count = self.P.count
        cdef double[::1] subtree = reals(count)
        cdef int[::1] level = ints(count), begin = ints(count), end = ints(count), task_level = ints(count)
        cdef double load = 0
        cdef bint running = False
        for s in range(count):
            subtree[s] += self.P.flops[s]
            level[s] += subtree[s] > grain
            above = self.P.parent[s]
            if above >= 0:
                subtree[above] += subtree[s]
                level[above] = max(level[above], level[s])
        for s in range(count):
            if level[s] or not running:
                begin[tasks], task_level[tasks], load = s, level[s], 0
                tasks += 1
            end[tasks - 1] = s + 1
            load += self.P.flops[s]
            above = self.P.parent[s]
            running = level[s] == 0 and (load < grain or (above >= 0 and level[above] == 0))
        queue = np.argsort(task_level[:tasks], kind="stable")
        self.task_begin, self.task_end = np.asarray(begin)[queue], np.asarray(end)[queue]
        return 0

    cpdef Index factor(self) except -2:
        cdef Index j, repaired = 0
        cdef double check = 0
        cdef Workspace space
        self.next_task = self.abandoned = 0
        self.finished[:] = 0
        helpers = [Thread(target=self.work, args=(space,)) for space in self.workspaces[1:]]
        try:
            for helper in helpers:
                helper.start()
            self.work(self.workspaces[0])
        except BaseException:
            publish(&self.abandoned, 1)
            raise
        finally:
            for helper in helpers:
                if helper.ident is not None:
                    helper.join()
        for space in self.workspaces:
            repaired += space.repaired
        for j in range(self.K.columns):
            check += self.pivot[j]
        return repaired if isfinite(check) else FAILED

    def work(self, Workspace space):
        cdef Index s, task
        space.repaired = space.batched = 0
        with serial_blas, nogil:  # Some libraries keep a count for each thread.
            while True:
                task = take_ticket(&self.next_task)
                if task >= self.task_begin.shape[0]:
                    break
                for s in range(self.task_begin[task], self.task_end[task]):
                    if not self.compute_panel(self.P, s, space):
                        break

    cdef int compute_panel(self, Panels P, Index s, Workspace space) except -1 nogil:
        """Return 0 if the factorization was abandoned."""
        cdef Index u, first = P.first[s]
        self.load_panel(P, s, self.K, space)
        for u in range(P.update_start[s], P.update_start[s + 1]):
            while not (observe(&self.abandoned) or observe(&self.finished[P.source[u]])):
                yield_processor()
            if observe(&self.abandoned):
                return 0
            self.update_panel(P, s, P.source[u], P.source_row[u], space)
            if space.polls and space.unpolled > POLL:
                space.unpolled = 0
                with gil:
                    self.clock.check()
        self.apply_batch(P, s, space)
        space.repaired += factor_panel(height(P, s), width(P, s), &self.value[P.value_start[s]], height(P, s),
                                       &self.sign[first], &self.pivot[first], &space.magnitude[0],
                                       &space.weighted[0])
        publish(&self.finished[s], 1)
        return 1

    cdef inline void load_panel(self, Panels P, Index s, Matrix K, Workspace space) noexcept nogil:
        cdef Index i, j, p, base, rows = height(P, s)
        for i in range(rows):
            space.local[P.rows[P.row_start[s] + i]] = i
        for j in range(P.first[s], P.first[s + 1]):
            base = P.value_start[s] + (j - P.first[s]) * rows
            for i in range(rows):
                self.value[base + i] = 0
            space.magnitude[j - P.first[s]] = fabs(K.value[K.start[j]])
            for p in range(K.start[j], K.start[j + 1]):
                self.value[base + space.local[K.index[p]]] = K.value[p]

    cdef inline void update_panel(self, Panels P, Index s, Index source, Index top,
                                  Workspace space) noexcept nogil:
        """Subtract L D L' of the source's rows from `top` down, of which `columns` are columns of s."""
        cdef Index i, j, k, base, columns = 0, depth = width(P, source), ld = height(P, source)
        cdef Index rows = ld - top, ld_out = height(P, s), out = P.value_start[s]
        cdef Index L = P.value_start[source] + top, pivots = P.first[source], corner
        cdef double scaled
        for i in range(rows):
            space.target[i] = space.local[P.rows[P.row_start[source] + top + i]]
        while columns < rows and space.target[columns] < width(P, s):
            columns += 1
        space.unpolled += 2 * rows * columns * depth
        if is_worth_batching(P, s, rows * columns, depth):
            self.add_to_batch(P, s, source, top, space)
            return
        if depth == 1 or rows * columns * depth < SMALL_UPDATE:
            for j in range(columns):
                base = out + space.target[j] * ld_out
                for k in range(depth):
                    scaled = self.value[L + k * ld + j] * self.pivot[pivots + k]
                    space.magnitude[space.target[j]] += fabs(scaled * self.value[L + k * ld + j])
                    for i in range(j, rows):
                        self.value[base + space.target[i]] -= scaled * self.value[L + k * ld + i]
            return
        for j in range(columns):
            space.part[j] = 0
        weigh(columns, depth, &self.value[L], ld, &self.pivot[pivots], &space.weighted[0], &space.part[0])
        for j in range(columns):
            space.magnitude[space.target[j]] += space.part[j]
        corner = space.target[0]
        if space.target[rows - 1] - corner == rows - 1:  # Consecutive rows need no scatter.
            subtract_product(rows, columns, depth, &self.value[L], ld, &space.weighted[0], columns, 1,
                             &self.value[out + corner * (ld_out + 1)], ld_out)
            return
        subtract_product(rows, columns, depth, &self.value[L], ld, &space.weighted[0], columns, 0,
                         &space.product[0], rows)
        for j in range(columns):
            base = out + space.target[j] * ld_out
            for i in range(j, rows):
                self.value[base + space.target[i]] += space.product[j * rows + i]

    cdef void add_to_batch(self, Panels P, Index s, Index source, Index top, Workspace space) noexcept nogil:
        cdef Index i, k, column, ld = height(P, source), rows = height(P, s)
        if space.batched + width(P, source) > BATCH:
            self.apply_batch(P, s, space)
        for k in range(width(P, source)):
            column = P.value_start[source] + k * ld + top
            clear(space.batch[space.batched * rows:(space.batched + 1) * rows])
            for i in range(ld - top):
                space.batch[space.batched * rows + space.target[i]] = self.value[column + i]
            space.batch_pivot[space.batched] = self.pivot[P.first[source] + k]
            space.batched += 1

    cdef void apply_batch(self, Panels P, Index s, Workspace space) noexcept nogil:
        cdef Index rows = height(P, s), columns = width(P, s), depth = space.batched
        if depth:
            weigh(columns, depth, &space.batch[0], rows, &space.batch_pivot[0], &space.weighted[0],
                  &space.magnitude[0])
            subtract_product(rows, columns, depth, &space.batch[0], rows, &space.weighted[0], columns, 1,
                             &self.value[P.value_start[s]], rows)
        space.batched = 0

    cdef int substitute(self, double[::1] v) except -1 nogil:
        self.forward(self.P, v)
        self.backward(self.P, v)
        return 0

    cdef void forward(self, Panels P, double[::1] v) noexcept nogil:
        cdef Index s, i, rows, L
        cdef double known
        for s in range(P.count):
            rows, L = P.row_start[s], P.value_start[s]
            if width(P, s) == 1:
                known = v[P.first[s]]
                for i in range(1, height(P, s)):
                    v[P.rows[rows + i]] -= self.value[L + i] * known
                continue
            for i in range(height(P, s)):
                self.gathered[i] = v[P.rows[rows + i]]
            panel_forward(height(P, s), width(P, s), &self.value[L], &self.gathered[0])
            for i in range(height(P, s)):
                v[P.rows[rows + i]] = self.gathered[i]

    cdef void backward(self, Panels P, double[::1] v) noexcept nogil:
        cdef Index s, i, rows, L
        cdef double total
        for i in range(self.pivot.shape[0]):
            v[i] /= self.pivot[i]
        for s in range(P.count - 1, -1, -1):
            rows, L = P.row_start[s], P.value_start[s]
            if width(P, s) == 1:
                total = v[P.first[s]]
                for i in range(height(P, s) - 1, 0, -1):
                    total -= self.value[L + i] * v[P.rows[rows + i]]
                v[P.first[s]] = total
                continue
            for i in range(height(P, s)):
                self.gathered[i] = v[P.rows[rows + i]]
            panel_backward(height(P, s), width(P, s), &self.value[L], &self.gathered[0])
            for i in range(width(P, s)):
                v[P.first[s] + i] = self.gathered[i]
