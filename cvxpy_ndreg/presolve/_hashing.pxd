# Find the rows, or the columns, that may be multiples of each other.
#
# A line's key depends neither on its scale nor on the order of its entries. It is made of their pattern,
# which combines each `mixed(index)`, and of the sums of value * `weight_of(mixed(index))` and of |value|.

from libc.math cimport fabs
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy

from ..linalg.sparse._vectors cimport Index
from ._model cimport NONE, Model


cdef inline uint64_t mixed(Index index) noexcept nogil:
    cdef uint64_t bits = <uint64_t> (index + 1) * 0x9E3779B97F4A7C15ULL
    return (bits ^ (bits >> 29)) * 0xBF58476D1CE4E5B9ULL


cdef inline double weight_of(uint64_t bits) noexcept nogil:
    return <double> <Index> (bits >> 40)


cdef inline Index key_of(uint64_t pattern, double weighted, double total) noexcept nogil:
    cdef float shape = fabs(weighted) / total
    cdef uint32_t bits
    memcpy(&bits, &shape, sizeof(float))
    return ((pattern + bits) * 0x9E3779B97F4A7C15ULL) >> 20


cdef inline Index clear_table(Model model, Index lines) noexcept nogil:
    """Empty enough of the model's table for this many lines, and return the mask of its slots."""
    cdef Index slot, slots = 4
    while slots <= 2 * lines:
        slots *= 2
    for slot in range(slots):
        model.table[slot] = NONE
    return slots - 1


cdef inline int *slot_of(Model model, Index line, Index mask) noexcept nogil:
    """The slot that holds an earlier line with this one's key, or else an empty one."""
    cdef Index slot = model.keys[line] & mask
    while model.table[slot] != NONE and model.keys[model.table[slot]] != model.keys[line]:
        slot = (slot + 1) & mask
    return &model.table[slot]
