"""Column k is `ratio` times column j, so the rows see only x_j + ratio x_k.

If the costs are in the same ratio, that sum takes the place of x_j. Otherwise a trade of one variable for the
other lowers the cost. If only one of them has a bound that stops the trade, it ends on that bound.
"""

from libc.math cimport fabs, isfinite
from libc.stdint cimport uint64_t

from ..forms._problem cimport Point
from ..linalg.sparse._vectors cimport Index, clipped, larger, smaller
from ._columns cimport fix
from ._costless cimport DEEPEST, inside, weighed
from ._hashing cimport clear_table, key_of, mixed, slot_of, weight_of
from ._model cimport NONE, PENDING, REMOVED, Interval, Model, agrees, between
from ._tape cimport PARALLEL_COLUMN, Tape

# A sum of variables in units this far apart would lose the digits of one.
cdef double WIDEST_RATIO = 1e4


cdef int merge_parallel_columns(Model model) except -1 nogil:
    cdef Index j, k, mask, candidates = 0
    cdef int *slot
    cdef double ratio
    for k in range(model.n):
        candidates += is_candidate(model, k)
    if candidates < 2:
        return 0
    mask = clear_table(model, candidates)
    fingerprint(model)
    for k in range(model.n):
        if not is_candidate(model, k):
            continue
        slot = slot_of(model, k, mask)
        j = slot[0]
        ratio = 0 if j == NONE else ratio_of(model, k, j)
        if 1 / WIDEST_RATIO <= fabs(ratio) <= WIDEST_RATIO:
            reduce_pair(model, j, k, ratio)
        if model.column_state[k] != REMOVED:
            slot[0] = k
    return 0


cdef inline bint is_candidate(Model model, Index j) noexcept nogil:
    return model.column_count[j] > 0 and model.is_linear(j) and not model.is_underdetermined[j]


cdef void fingerprint(Model model) noexcept nogil:
    """Set the keys of all the columns, reading the entries in the order in which they are stored."""
    cdef Index i, j, e
    cdef uint64_t bits
    cdef double weight
    for j in range(model.n):
        model.keys[j] = model.low[j] = model.high[j] = 0
    for i in range(model.m):
        bits = mixed(i)
        weight = weight_of(bits)
        for e in range(model.row_start[i], model.row_end[i]):
            if model.value[e] != 0:
                j = model.column[e]
                model.keys[j] ^= <Index> (bits >> 1)
                model.low[j] += model.value[e] * weight
                model.high[j] += fabs(model.value[e])
    for j in range(model.n):
        model.keys[j] = key_of(model.keys[j], model.low[j], model.high[j])


cdef double ratio_of(Model model, Index k, Index j) noexcept nogil:
    """The ratio of column k to column j, or 0 if they are not parallel."""
    cdef Index twin, e = model.first(j)
    cdef double ratio = 0
    if model.column_count[k] != model.column_count[j]:
        return 0
    while e != NONE:
        model.marker[model.row[e]] = e
        e = model.after(e)
    e = model.first(k)
    while e != NONE:
        twin = model.marked(model.row[e], model.row[e], j)
        if twin != NONE and ratio == 0:
            ratio = model.value[e] / model.value[twin]
        if twin == NONE or not agrees(model.value[e], ratio * model.value[twin]):
            return 0
        e = model.after(e)
    return ratio


cdef int reduce_pair(Model model, Index j, Index k, double ratio) except -1 nogil:
    if agrees(model.c[k], ratio * model.c[j]):
        return merge(model, j, k, ratio) if max(model.depth[j], model.depth[k]) < DEEPEST else 0
    cdef bint k_falls = model.c[k] > ratio * model.c[j]
    cdef double end_of_k = model.lower[k] if k_falls else model.upper[k]
    cdef double end_of_j = model.upper[j] if k_falls == (ratio > 0) else model.lower[j]
    if isfinite(end_of_k) and not isfinite(end_of_j):
        fix(model, k, end_of_k)
    elif isfinite(end_of_j) and not isfinite(end_of_k):
        fix(model, j, end_of_j)
    return 0


cdef int merge(Model model, Index j, Index k, double ratio) except -1 nogil:
    cdef Interval term = between(ratio * model.lower[k], ratio * model.upper[k])
    cdef Index e = model.first(k)
    while e != NONE:
        model.erase(e)
        e = model.after(e)
    model.remove_column(k)
    model.tape.push(term.upper)
    model.tape.push(term.lower)
    model.tape.push(model.upper[j])
    model.tape.push(model.lower[j])
    model.tape.push(ratio)
    model.tape.push_index(k)
    model.tape.push_index(j)
    model.lower[j] += term.lower
    model.upper[j] += term.upper
    model.depth[j], model.column_state[j] = max(model.depth[j], model.depth[k]) + 1, PENDING
    return model.tape.seal(PARALLEL_COLUMN)


cdef void undo_parallel_column(Tape tape, Point point, double side) noexcept nogil:
    """Share the sum so that both variables are inside their bounds, if it leaves them the room."""
    cdef Index j = tape.pop_index(), k = tape.pop_index()
    cdef double ratio = tape.pop(), total = point.x[j]
    cdef double lower = weighed(tape.pop(), side), upper = weighed(tape.pop(), side)
    cdef double least = weighed(tape.pop(), side), most = weighed(tape.pop(), side)
    cdef double term = inside(larger(least, total - upper), smaller(most, total - lower), side)
    term = clipped(term, least, most)
    point.x[j], point.x[k], point.z[k] = total - term, term / ratio, ratio * point.z[j]
