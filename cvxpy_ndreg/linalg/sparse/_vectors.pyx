"""Zeroed vectors for the kernels, and two reductions.

Setting up a tiny problem takes over a hundred vectors, and a NumPy array with a memoryview costs
microseconds. So short vectors are cut from a shared block, which is freed with the last of them.
Allocation needs the GIL, which also guards the blocks.
"""

from libc.math cimport NAN, fabs

import numpy as np

cdef Index BLOCK = 4096
cdef Index SHORT = 512

cdef double[::1] real_block = np.zeros(0)
cdef int[::1] int_block = np.zeros(0, np.intc)
cdef Index[::1] offset_block = np.zeros(0, np.intp)


cdef double[::1] reals(Index size):
    global real_block
    if size > SHORT:
        return np.zeros(size)
    if size > real_block.shape[0]:
        real_block = np.zeros(BLOCK)
    cdef double[::1] piece = real_block[:size]
    real_block = real_block[size:]
    return piece


cdef int[::1] ints(Index size, int value=0):
    global int_block
    cdef int[::1] piece
    cdef Index k
    if size > SHORT:
        piece = np.zeros(size, np.intc)
    else:
        if size > int_block.shape[0]:
            int_block = np.zeros(BLOCK, np.intc)
        piece = int_block[:size]
        int_block = int_block[size:]
    if value:
        for k in range(size):
            piece[k] = value
    return piece


cdef Index[::1] offsets(Index size):
    global offset_block
    if size > SHORT:
        return np.zeros(size, np.intp)
    if size > offset_block.shape[0]:
        offset_block = np.zeros(BLOCK, np.intp)
    cdef Index[::1] piece = offset_block[:size]
    offset_block = offset_block[size:]
    return piece


cdef double[::1] cloned(const double[::1] source):
    cdef double[::1] twin = reals(source.shape[0])
    assign(twin, source)
    return twin


cdef double largest(const double[::1] v) noexcept nogil:
    """The infinity norm, or NaN if an entry is NaN."""
    cdef Index k, n = v.shape[0]
    cdef double even = 0, odd = 0, even_sum = 0, odd_sum = 0
    for k in range(0, n - 1, 2):
        even = larger(even, fabs(v[k]))
        odd = larger(odd, fabs(v[k + 1]))
        even_sum += fabs(v[k])
        odd_sum += fabs(v[k + 1])
    if n % 2:
        even = larger(even, fabs(v[n - 1]))
        even_sum += fabs(v[n - 1])
    return larger(even, odd) if even_sum + odd_sum >= 0 else NAN


cdef double inner(const double[::1] u, const double[::1] v) noexcept nogil:
    """The inner product of u with the front of v."""
    cdef Index k, n = u.shape[0]
    cdef double a = 0, b = 0, c = 0, d = 0
    for k in range(0, n - 3, 4):
        a += u[k] * v[k]
        b += u[k + 1] * v[k + 1]
        c += u[k + 2] * v[k + 2]
        d += u[k + 3] * v[k + 3]
    for k in range(n - n % 4, n):
        a += u[k] * v[k]
    return (a + b) + (c + d)
