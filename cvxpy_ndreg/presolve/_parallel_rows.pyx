"""A row that is a multiple of another hands over its sides. CVXPY sends a two-sided row as such a pair."""

from libc.math cimport fabs
from libc.stdint cimport uint64_t

from ..forms._problem cimport Point
from ..linalg.sparse._vectors cimport Index, larger, smaller
from ._hashing cimport clear_table, key_of, mixed, slot_of, weight_of
from ._model cimport NONE, PENDING, Interval, Model, agrees, between, exceeds, narrow, pushes_on, reaches
from ._tape cimport PARALLEL_ROW, Tape


cdef int merge_parallel_rows(Model model) except -1 nogil:
    cdef Index i, mask, candidates = 0
    cdef int *slot
    cdef double ratio
    for i in range(model.m):
        if model.row_count[i] > 1:
            model.keys[i] = fingerprint(model, i)
            candidates += 1
    mask = clear_table(model, candidates)
    for i in range(model.m):
        if model.row_count[i] < 2 or model.conflict is not None or model.allowance <= 0:
            continue
        slot = slot_of(model, i, mask)
        ratio = 0 if slot[0] == NONE else ratio_of(model, i, slot[0])
        if ratio == 0:
            slot[0] = i
        else:
            merge(model, slot[0], i, ratio)
    return 0


cdef Index fingerprint(Model model, Index i) noexcept nogil:
    cdef Index e
    cdef uint64_t bits, pattern = 0
    cdef double weighted = 0, total = 0
    for e in range(model.row_start[i], model.row_end[i]):
        if model.value[e] != 0:
            bits = mixed(model.column[e])
            pattern += bits
            weighted += model.value[e] * weight_of(bits)
            total += fabs(model.value[e])
    return key_of(pattern, weighted, total)


cdef double ratio_of(Model model, Index k, Index i) noexcept nogil:
    """The ratio of row k to row i, or 0 if they are not parallel."""
    cdef Index e, twin
    cdef double ratio = 0
    if model.row_count[k] != model.row_count[i]:
        return 0
    model.allowance -= model.span(i)
    for e in range(model.row_start[i], model.row_end[i]):
        if model.value[e] != 0:
            model.marker[model.column[e]] = e
    for e in range(model.row_start[k], model.row_end[k]):
        if model.value[e] == 0:
            continue
        twin = model.marked(model.column[e], i, model.column[e])
        if twin != NONE and ratio == 0:
            ratio = model.value[e] / model.value[twin]
        if twin == NONE or not agrees(model.value[e], ratio * model.value[twin]):
            return 0
    return ratio


cdef int merge(Model model, Index i, Index k, double ratio) except -1 nogil:
    cdef Interval sides = between(model.row_lower[k] / ratio, model.row_upper[k] / ratio)
    cdef double lower = sides.lower, upper = sides.upper
    cdef double size = larger(model.row_size[i], model.row_size[k] / fabs(ratio))
    if exceeds(lower, model.row_upper[i], size + fabs(lower)):
        model.blame(i, -1)
        return model.blame(k, 1 / ratio)
    if exceeds(model.row_lower[i], upper, size + fabs(upper)):
        model.blame(i, 1)
        return model.blame(k, -1 / ratio)
    model.tape.push_index(narrow(&model.row_lower[i], &model.row_upper[i], sides))
    if reaches(model.row_lower[i], model.row_upper[i], smaller(fabs(lower), fabs(upper))):
        model.row_upper[i] = model.row_lower[i]
    model.row_size[i], model.row_state[i] = size, PENDING
    model.tape.push(ratio)
    model.tape.push_index(k)
    model.tape.push_index(i)
    model.remove_row(k)
    return model.tape.seal(PARALLEL_ROW)


cdef void undo_parallel_row(Tape tape, Point point) noexcept nogil:
    """The multiplier goes to whichever of the two rows set the side that binds."""
    cdef Index i = tape.pop_index(), k = tape.pop_index()
    cdef double ratio = tape.pop()
    if pushes_on(point.y[i], tape.pop_index()):
        point.y[k], point.y[i] = point.y[i] / ratio, 0
