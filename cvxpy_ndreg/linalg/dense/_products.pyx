"""Products with a dense matrix D, whose lines of k entries each are stored one after another.

A symmetric matrix is stored by columns, and only its lower triangle counts.
"""

from scipy.linalg.cython_blas cimport dgemv, dsymv, dsyrk

from ...machine.platform cimport Unaliased, vectorized
from ..sparse._vectors cimport Index

# So many entries stay in the cache from one product with them to the next.
cdef Index CACHED = 16384


def multiply(const double[::1] D, int k, Index first, Index end, const double[::1] x, double[::1] Dx,
             const double[::1] y, double[::1] yD):
    """For these lines, write D x and add y'D, in one pass. Either of x and y may be None."""
    cdef bint has_x = x is not None, has_y = y is not None
    cdef int count, step = 1, batch = max(CACHED // k // 8 * 8, 8) if has_x and has_y else end - first
    cdef double zero = 0, one = 1
    with nogil:
        while first < end:
            count = min(batch, end - first)
            if has_x:
                dgemv("T", &k, &count, &one, <double *> &D[first * k], &k, <double *> &x[0], &step, &zero,
                      &Dx[first], &step)
            if has_y:
                dgemv("N", &k, &count, &one, <double *> &D[first * k], &k, <double *> &y[first], &step, &one,
                      &yD[0], &step)
            first += count


def multiply_symmetric(const double[::1] S, const double[::1] x, double[::1] Sx):
    cdef int k = x.shape[0], step = 1
    cdef double zero = 0, one = 1
    with nogil:
        dsymv("L", &k, &one, <double *> &S[0], &k, <double *> &x[0], &step, &zero, &Sx[0], &step)


def add_entries(const double[::1] v, const Index[::1] source, const double[::1] factor,
                const Index[::1] target, double[::1] out):
    """Add factor[a] times v[source[a]] to out[target[a]], for all a."""
    cdef Index a
    with nogil:
        for a in range(factor.shape[0]):
            out[target[a]] += factor[a] * v[source[a]]


def combine(const double[::1] D, Index k, const Index[::1] start, const Index[::1] line,
            const double[::1] factor, double[::1] out):
    """Vector c of `out` is the sum of factor[e] times line[e], for start[c] <= e < start[c + 1].

    No sum is empty.
    """
    cdef Index c, e
    with nogil:
        for c in range(start.shape[0] - 1):
            for e in range(start[c], start[c + 1]):
                add_multiple(k, factor[e], &D[line[e] * k], &out[c * k], e == start[c])


cdef vectorized add_multiple(Index count, double factor, const double *line, Unaliased total,
                             bint is_first) noexcept nogil:
    cdef Index j
    if is_first:
        for j in range(count):
            total[j] = factor * line[j]
    else:
        for j in range(count):
            total[j] += factor * line[j]


def add_gram(D, int k, start, line, factor, double[::1] room, double[::1] G, bint is_fresh):
    """Add v v' for each vector v that `combine` puts in `room`. If G `is_fresh`, it counts as zero."""
    cdef int count = len(start) - 1
    cdef double one = 1, kept = not is_fresh
    combine(D, k, start, line, factor, room)
    with nogil:
        dsyrk("L", "N", &k, &count, &one, &room[0], &k, &kept, &G[0], &k)


def add_symmetric(const double[::1] S, Index k, double times, const Index[::1] place, const Index[::1] slot,
                  const double[::1] factor, double[::1] M, Index n):
    """Add times factor[a] factor[b] S[slot[a], slot[b]] to M[place[a], place[b]], for all a and b."""
    cdef Index a, b, into, out_of, count = place.shape[0]
    cdef double weight
    cdef bint is_consecutive = True
    with nogil:
        for a in range(count):
            is_consecutive &= place[a] - place[0] == a == slot[a] - slot[0]
        for a in range(count):
            weight, into, out_of = times * factor[a], place[a], slot[a]
            if is_consecutive:
                add_scaled(count - a, weight, &factor[a], &S[out_of * (k + 1)], &M[into * (n + 1)])
                continue
            for b in range(a, count):
                M[lower(into, place[b], n)] += weight * factor[b] * S[lower(out_of, slot[b], k)]


cdef vectorized add_scaled(Index count, double weight, const double *factor, const double *column,
                           Unaliased total) noexcept nogil:
    cdef Index j
    for j in range(count):
        total[j] += weight * factor[j] * column[j]


cdef inline Index lower(Index i, Index j, Index order) noexcept nogil:
    return min(i, j) * order + max(i, j)
