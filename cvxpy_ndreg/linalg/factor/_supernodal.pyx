"""A left-looking supernodal LDL'.

Threads take tasks from one queue: whole subtrees first, then the panels above them, from the leaves up. A
panel's sums do not depend on who computes it, so the factor is the same, bit for bit, with any number of
threads.
"""

cimport cython
from libc.math cimport fabs, isfinite

from ...machine.platform cimport publish, take_ticket
from ..ordering._symbolic cimport Symbolic
from ..sparse._matrix cimport Matrix
from ..sparse._vectors cimport Index, ints, reals
from ._elimination cimport Eliminator, Factor
from ._factorization cimport FAILED, Factorization, sound_pivot
from ._panels cimport Panels, below, width
from ._substitution cimport solve_panels

from threading import Thread

import numpy as np

from ...machine.threads import serial_blas

# Each thread must have this many flops to repay the cost of starting it.
cdef double FLOPS_PER_THREAD = 1e7
# A task must have this many to repay fetching its sources from another core's cache.
cdef double FLOPS_PER_TASK = 3e5


@cython.final
cdef class SupernodalLDL(Factorization):
    cdef Factor F
    cdef double[::1] inverse  # Of the pivots that have no edges, and so no panel.
    cdef int[::1] task_begin, task_end
    cdef int next_task
    cdef list eliminators

    def __init__(self, Matrix K, double[::1] sign, Symbolic symbolic, Index threads, clock):
        self.K, self.sign = K, sign
        self.F, self.inverse = Factor(Panels(K, symbolic)), reals(symbolic.isolated)
        threads = max(1, <Index> min(threads, symbolic.flops / FLOPS_PER_THREAD))
        self.eliminators = [Eliminator(self.F, K, sign, None if k else clock) for k in range(threads)]
        if threads > 1:
            self.plan_tasks(symbolic.flops / (32 * threads))

    cdef int plan_tasks(self, double grain) except -1:
        """Make a task of each run of subtrees with about `grain` flops, and of each short path above them."""
        cdef Panels P = self.F.P
        cdef Index s, u, rows, above, tasks = 0, count = P.count
        cdef double[::1] flops = reals(count), subtree = reals(count)
        cdef int[::1] level = ints(count), begin = ints(count), end = ints(count), task_level = ints(count)
        cdef double load = 0
        cdef bint joins
        for s in range(count):
            flops[s] = <double> width(P, s) * width(P, s) * (width(P, s) + below(P, s))
            for u in range(P.update_start[s], P.update_start[s + 1]):
                rows = below(P, P.source[u]) - P.source_row[u]
                flops[s] += 2.0 * width(P, P.source[u]) * rows * min(rows, width(P, s))
            subtree[s] += flops[s]
            level[s] += subtree[s] > grain
            above = P.parent[s]
            if above >= 0:
                subtree[above] += subtree[s]
                level[above] = max(level[above], level[s])
        for s in range(count):
            above = P.parent[s - 1] if s else -1
            if s == 0 or (level[s] == 0) != (level[s - 1] == 0):
                joins = False
            elif level[s]:
                joins = above == s and load + flops[s] < FLOPS_PER_TASK
            else:
                joins = load < grain or (above >= 0 and level[above] == 0)
            if not joins:
                begin[tasks], load = s, 0
                tasks += 1
            end[tasks - 1], task_level[tasks - 1] = s + 1, level[s]
            load += flops[s]
        queue = np.argsort(task_level[:tasks], kind="stable")
        self.task_begin, self.task_end = np.asarray(begin)[queue], np.asarray(end)[queue]
        return 0

    cpdef Index factor(self) except -2:
        cdef Index j, repaired = 0
        cdef Factor F = self.F
        cdef Eliminator eliminator
        F.abandoned = 0
        F.finished[:] = 0
        for eliminator in self.eliminators:
            eliminator.repaired = 0
        for j in range(self.inverse.shape[0]):
            F.pivot[j] = sound_pivot(self.K.value[j], self.sign[j], fabs(self.K.value[j]), &repaired)
            self.inverse[j] = 1 / F.pivot[j]
        if len(self.eliminators) == 1:
            with nogil:
                eliminator.compute(0, F.P.count)
        else:
            self.share_work()
        for eliminator in self.eliminators:
            repaired += eliminator.repaired
        for j in range(self.K.columns if repaired else 0):
            if not isfinite(F.pivot[j]):
                return FAILED
        return repaired

    cdef int share_work(self) except -1:
        self.next_task = 0
        helpers = [Thread(target=self.work, args=(eliminator,)) for eliminator in self.eliminators[1:]]
        try:
            for helper in helpers:
                helper.start()
            self.work(self.eliminators[0])
        except BaseException:
            publish(&self.F.abandoned, 1)
            raise
        finally:
            for helper in helpers:
                if helper.ident is not None:
                    helper.join()
        return 0

    def work(self, Eliminator eliminator):
        cdef Index task = take_ticket(&self.next_task)
        with serial_blas, nogil:  # Some libraries keep a count for each thread.
            while task < self.task_begin.shape[0]:
                eliminator.compute(self.task_begin[task], self.task_end[task])
                task = take_ticket(&self.next_task)

    cdef int substitute(self, double[::1] v) except -1 nogil:
        cdef Index j
        for j in range(self.inverse.shape[0]):
            v[j] *= self.inverse[j]
        if self.F.P.count:
            solve_panels(self.F.P, &self.F.value[0], &v[0])
        return 0
