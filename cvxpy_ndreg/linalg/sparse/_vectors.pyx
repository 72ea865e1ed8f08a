"""Zeroed vectors for the kernels, and two reductions.

Setting up a tiny problem takes over a hundred vectors, and a NumPy array with a memoryview costs
microseconds. So short vectors are cut from a shared block, which is freed with the last of them.
Allocation needs the GIL, which also guards the blocks.
"""

from libc.math cimport NAN, fabs

from ...machine.platform cimport reordered

from mmap import ACCESS_COPY, mmap

import numpy as np

cdef enum:
    # Blocks are small, so that the allocator hands out one that was just freed, and not fresh pages.
    BLOCK = 4096
    SHORT = 1024
    VERY_LONG = 32768

cdef double[::1] real_block = np.zeros(BLOCK)
cdef int[::1] int_block = np.zeros(BLOCK, np.intc)
cdef Index[::1] offset_block = np.zeros(BLOCK, np.intp)
cdef Index reals_used = 0, ints_used = 0, offsets_used = 0


cdef double[::1] reals(Index size):
    global real_block, reals_used
    if size > SHORT:
        return np.zeros(size)
    if reals_used + size > BLOCK:
        real_block, reals_used = np.zeros(BLOCK), 0
    reals_used += size
    return real_block[reals_used - size:reals_used]


cdef int[::1] ints(Index size, int value=0):
    global int_block, ints_used
    cdef Index k
    if size > SHORT:
        return np.full(size, value, np.intc) if value else np.zeros(size, np.intc)
    if ints_used + size > BLOCK:
        int_block, ints_used = np.zeros(BLOCK, np.intc), 0
    for k in range(ints_used, ints_used + size if value else 0):
        int_block[k] = value
    ints_used += size
    return int_block[ints_used - size:ints_used]


cdef fresh_pages(Index size):
    """So many bytes of zeros, which take no memory until they are written. Reused memory would."""
    try:
        return mmap(-1, size, access=ACCESS_COPY)
    except OSError as error:
        raise MemoryError(f"cannot map {size:,} bytes: {error}") from None


cdef double[::1] seldom_reals(Index size):
    """For a vector that is seldom written, or only in part."""
    if size < VERY_LONG:
        return reals(size)
    return np.frombuffer(fresh_pages(size * sizeof(double)))


cdef int[::1] seldom_ints(Index size):
    if size < VERY_LONG:
        return ints(size)
    return np.frombuffer(fresh_pages(size * sizeof(int)), np.intc)


cdef Index[::1] offsets(Index size):
    global offset_block, offsets_used
    if size > SHORT:
        return np.zeros(size, np.intp)
    if offsets_used + size > BLOCK:
        offset_block, offsets_used = np.zeros(BLOCK, np.intp), 0
    offsets_used += size
    return offset_block[offsets_used - size:offsets_used]


cdef double[::1] cloned(const double[::1] source):
    cdef double[::1] twin = reals(source.shape[0])
    assign(twin, source)
    return twin


cdef double largest(const double[::1] v) noexcept nogil:
    """The infinity norm, or NaN if an entry is NaN."""
    cdef double most = 0, total = 0
    if v.shape[0]:
        find_norms(v.shape[0], &v[0], &most, &total)
    return most if total >= 0 else NAN


cdef reordered find_norms(Index count, const double *v, double *peak, double *one_norm) noexcept nogil:
    cdef Index k
    cdef double most = 0, total = 0
    for k in range(count):
        most, total = max(most, fabs(v[k])), total + fabs(v[k])
    peak[0], one_norm[0] = most, total


cdef double inner(const double[::1] u, const double[::1] v) noexcept nogil:
    """The inner product of u with the front of v."""
    cdef double total = 0
    if u.shape[0]:
        find_inner(u.shape[0], &u[0], &v[0], &total)
    return total


cdef reordered find_inner(Index count, const double *u, const double *v, double *product) noexcept nogil:
    cdef Index k
    cdef double total = 0
    for k in range(count):
        total += u[k] * v[k]
    product[0] = total
