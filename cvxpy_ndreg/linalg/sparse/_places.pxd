from ._matrix cimport Matrix
from ._vectors cimport Index


cdef inline Index place_of(Matrix K, Index a, Index b) noexcept nogil:
    """The entry of the lower triangle that links two pivots, by bisection."""
    cdef Index middle, low = K.start[min(a, b)], high = K.start[min(a, b) + 1] - 1
    while low < high:
        middle = (low + high) // 2
        if K.index[middle] < max(a, b):
            low = middle + 1
        else:
            high = middle
    return low
