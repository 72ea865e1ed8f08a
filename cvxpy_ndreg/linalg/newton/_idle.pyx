"""Drop kept columns without a new analysis.

The node of such a column stays in the factored matrix, but is idle: its links are zero and so is its
right-hand side. The Newton system pivots on the column first, as on any other that is dropped.
"""

cimport cython

from ..ordering._graph cimport DROPPED, KEPT
from ..sparse._matrix cimport Matrix, entries
from ..sparse._runs cimport find_runs
from ..sparse._vectors cimport Index, ints, reals
from ._assembly cimport Assembly


@cython.final
cdef class IdleNodes:
    """`assembly` is `full` less the kept columns that `is_dropped` marks, none of which Q may couple.

    The two share K, which is to be factored within a `with` block. Outside it, the links have their values.
    """

    cdef readonly Assembly assembly
    cdef int[::1] is_idle, places
    cdef double[::1] values

    def __init__(self, Assembly full, Matrix A, const unsigned char[::1] is_dropped):
        cdef Matrix K = full.K
        cdef Index c, k, p, count = 0
        self.assembly = without(full, A, is_dropped)
        self.is_idle, self.places = ints(K.columns), ints(entries(K))
        for k in range(full.kept.shape[0]):
            self.is_idle[full.kept_pivot[k]] = is_dropped[full.kept[k]]
        for c in range(K.columns):
            for p in range(K.start[c] + 1, K.start[c + 1]):
                if self.is_idle[c] or self.is_idle[K.index[p]]:
                    self.places[count], count = p, count + 1
        self.values = reals(count)

    def __enter__(self):
        cdef Matrix K = self.assembly.K
        cdef Index c, k
        for k in range(self.values.shape[0]):
            self.values[k], K.value[self.places[k]] = K.value[self.places[k]], 0
        for c in range(K.columns):
            if self.is_idle[c]:
                K.value[K.start[c]] = -1

    def __exit__(self, *exception):
        cdef Index k
        for k in range(self.values.shape[0]):
            self.assembly.K.value[self.places[k]] = self.values[k]


cdef Assembly without(Assembly full, Matrix A, const unsigned char[::1] is_dropped):
    cdef Assembly rest = Assembly.__new__(Assembly)
    cdef int[::1] kept = ints(full.kept.shape[0]), kept_pivot = ints(full.kept.shape[0])
    cdef int[::1] pivoted = ints(A.columns + 1)
    cdef Index j, k, count = 0
    rest.K, rest.sign, rest.row_pivot, rest.leads = full.K, full.sign, full.row_pivot, full.leads
    rest.product_place, rest.summed, rest.role = full.product_place, full.summed, full.role.copy()
    for k in range(full.kept.shape[0]):
        if is_dropped[full.kept[k]]:
            rest.role[full.kept[k]] = DROPPED
        else:
            kept[count], kept_pivot[count], count = full.kept[k], full.kept_pivot[k], count + 1
    rest.kept, rest.kept_pivot, count = kept[:count], kept_pivot[:count], 0
    for j in range(A.columns):
        if rest.role[j] != KEPT:
            pivoted[count], count = j, count + 1
    rest.pivoted_runs = find_runs(A, &pivoted[0], count)
    return rest
