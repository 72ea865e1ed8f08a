"""The steps of a blocked Cholesky factorization, in the lower triangle of an n × n matrix stored by columns.

The *panel* is its columns from `first` to `end`.
"""

from libc.math cimport sqrt
from scipy.linalg.cython_blas cimport dgemm, dsyrk, dtrsm, dtrsv
from scipy.linalg.cython_lapack cimport dlacpy, dpotrf

from ..sparse._vectors cimport Index, reals
from ._factorization cimport is_sound, sound_pivot


def factor_corner(double[::1] M, int n, Index first, Index end, const double[::1] magnitude):
    """Factor the panel's top square, and return the number of pivots repaired.

    magnitude[j] is the size of the terms summed into diagonal entry j.
    """
    cdef int info, size = end - first
    cdef double[::1] saved = reals(size * size)
    cdef double *L = &M[first * (n + 1)]
    cdef Index j, repaired = 0
    with nogil:
        dlacpy("L", &size, &size, L, &n, &saved[0], &size)
        dpotrf("L", &size, L, &n, &info)
        for j in range(size):
            info |= not is_sound(L[j * (n + 1)] * L[j * (n + 1)], magnitude[first + j])
        if info:
            dlacpy("L", &size, &size, &saved[0], &size, L, &n)
            repaired = factor_with_repairs(L, n, size, &magnitude[first])
    return repaired


cdef Index factor_with_repairs(double *L, Index n, Index size, const double *magnitude) noexcept nogil:
    cdef Index i, j, k, repaired = 0
    cdef double entry
    for j in range(size):
        for k in range(j):
            entry = L[k * n + j]
            for i in range(j, size):
                L[j * n + i] -= entry * L[k * n + i]
        entry = L[j * n + j] = sqrt(sound_pivot(L[j * n + j], 1, magnitude[j], &repaired))
        for i in range(j + 1, size):
            L[j * n + i] /= entry
    return repaired


def divide_rows(double[::1] M, int n, Index first, Index end, Index top, Index bottom):
    """Finish the panel's rows from `top` to `bottom`, once its top square is factored."""
    cdef int size = end - first, count = bottom - top
    cdef double one = 1
    if count:
        with nogil:
            dtrsm("R", "L", "T", "N", &count, &size, &one, &M[first * (n + 1)], &n, &M[first * n + top], &n)


def update_columns(double[::1] M, int n, Index first, Index end, Index left, Index right):
    """Take the finished panel's product with itself off the columns from `left` to `right`."""
    cdef int size = end - first, count = right - left, below = n - right
    cdef double one = 1, minus_one = -1
    with nogil:
        if count:
            dsyrk("L", "N", &count, &size, &minus_one, &M[first * n + left], &n, &one, &M[left * (n + 1)], &n)
        if count and below:
            dgemm("N", "T", &below, &count, &size, &minus_one, &M[first * n + right], &n,
                  &M[first * n + left], &n, &one, &M[left * n + right], &n)


def substitute(const double[::1] M, Index positive, double[::1] v):
    """Solve L J L' u = v in place, where J has `positive` ones and then minus ones."""
    cdef int n = v.shape[0], step = 1
    cdef Index j
    with nogil:
        dtrsv("L", "N", "N", &n, <double *> &M[0], &n, &v[0], &step)
        for j in range(positive, n):
            v[j] = -v[j]
        dtrsv("L", "T", "N", &n, <double *> &M[0], &n, &v[0], &step)
