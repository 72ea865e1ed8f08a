"""A row that is a multiple of another hands over its sides. CVXPY sends a two-sided row as such a pair."""

from libc.math cimport fabs
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy

from ..forms._problem cimport Point
from ..linalg.sparse._vectors cimport Index, larger, smaller
from ._model cimport NONE, PARALLEL_ROW, PENDING, Model, Tape, exceeds, narrow, pushes_on, reaches


cdef int merge_parallel_rows(Model model, int[::1] table, Index[::1] keys) except -1 nogil:
    """`table` is a hash table of rows: its length is a power of two, above twice their number."""
    cdef Index i, slot, mask = table.shape[0] - 1
    cdef double ratio
    table[:] = NONE
    for i in range(model.m):
        if model.row_count[i] < 2:
            continue
        keys[i] = fingerprint(model, i)
        slot = keys[i] & mask
        while table[slot] != NONE and keys[table[slot]] != keys[i]:
            slot = (slot + 1) & mask
        ratio = 0 if table[slot] == NONE else ratio_of(model, i, table[slot])
        if ratio == 0:
            table[slot] = i
            continue
        merge(model, table[slot], i, ratio)
        if model.conflict is not None:
            break
    return 0


cdef Index fingerprint(Model model, Index i) noexcept nogil:
    """A hash of the row that depends neither on its scale nor on the order of its entries."""
    cdef Index e
    cdef uint64_t mixed, key = 0
    cdef double weighted = 0, total = 0
    cdef float shape
    cdef uint32_t bits
    for e in range(model.row_start[i], model.row_start[i + 1]):
        if model.value[e] != 0:
            mixed = <uint64_t> (model.column[e] + 1) * 0x9E3779B97F4A7C15ULL
            mixed = (mixed ^ (mixed >> 29)) * 0xBF58476D1CE4E5B9ULL
            key += mixed
            weighted += model.value[e] * <double> <Index> (mixed >> 40)
            total += fabs(model.value[e])
    shape = fabs(weighted) / total
    memcpy(&bits, &shape, sizeof(float))
    return ((key + bits) * 0x9E3779B97F4A7C15ULL) >> 20


cdef double ratio_of(Model model, Index k, Index i) noexcept nogil:
    """The ratio of row k to row i, or 0 if they are not parallel."""
    cdef Index e, twin
    cdef double ratio = 0
    if model.row_count[k] != model.row_count[i]:
        return 0
    for e in range(model.row_start[i], model.row_start[i + 1]):
        if model.value[e] != 0:
            model.marker[model.column[e]] = e
    for e in range(model.row_start[k], model.row_start[k + 1]):
        if model.value[e] == 0:
            continue
        twin = model.marker[model.column[e]]
        if twin != NONE and ratio == 0:
            ratio = model.value[e] / model.value[twin]
        if twin == NONE or fabs(model.value[e] - ratio * model.value[twin]) > 2e-15 * fabs(model.value[e]):
            ratio = 0
            break
    for e in range(model.row_start[i], model.row_start[i + 1]):
        model.marker[model.column[e]] = NONE
    return ratio


cdef int merge(Model model, Index i, Index k, double ratio) except -1 nogil:
    cdef double first = model.row_lower[k] / ratio, second = model.row_upper[k] / ratio
    cdef double lower = smaller(first, second), upper = larger(first, second)
    cdef double size = larger(model.row_size[i], model.row_size[k] / fabs(ratio))
    if exceeds(lower, model.row_upper[i], size + fabs(lower)):
        model.blame(i, -1)
        return model.blame(k, 1 / ratio)
    if exceeds(model.row_lower[i], upper, size + fabs(upper)):
        model.blame(i, 1)
        return model.blame(k, -1 / ratio)
    model.tape.push(narrow(&model.row_lower[i], &model.row_upper[i], lower, upper))
    if reaches(model.row_lower[i], model.row_upper[i], smaller(fabs(lower), fabs(upper))):
        model.row_upper[i] = model.row_lower[i]
    model.row_size[i], model.row_state[i] = size, PENDING
    model.tape.push(ratio)
    model.tape.push(k)
    model.tape.push(i)
    model.remove_row(k)
    return model.tape.seal(PARALLEL_ROW)


cdef void undo_parallel_row(Tape tape, Point point) noexcept nogil:
    """The multiplier goes to whichever of the two rows set the side that binds."""
    cdef Index i = tape.pop_index(), k = tape.pop_index()
    cdef double ratio = tape.pop()
    if pushes_on(point.y[i], tape.pop_index()):
        point.y[k], point.y[i] = point.y[i] / ratio, 0
