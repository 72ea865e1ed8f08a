"""The longest step from a large matrix U'U along D, by Lanczos's method, as Toh proposed.

It needs only the largest eigenvalue of -U'⁻¹ D U⁻¹, and each product with that takes O(n²) flops.
"""

from libc.math cimport fabs, sqrt
from libc.stdint cimport uint32_t
from scipy.linalg.cython_blas cimport dcopy, dgemv, dnrm2, dscal, dsymv, dtrsv
from scipy.linalg.cython_lapack cimport dsterf

from ..linalg.sparse._vectors cimport Index

# The share of the step that may be given up to the doubt in the eigenvalue.
cdef double DOUBT = 3e-3

cdef enum:
    # Steps between two looks at the estimate, and before the first.
    STRIDE = 4
    LEAST_STEPS = 8


cdef double steepest_fall(Index n, const double *U, const double *D, double least,
                          double *room) noexcept nogil:
    """The estimate of that eigenvalue, plus its residual. It is rough if it is under `least`.

    That is nearly always an upper bound, but not surely. `room` has `lanczos_room(n)` entries.
    """
    cdef double[MOST_STEPS] alpha, beta, overlap
    cdef double *spare = room + (MOST_STEPS + 1) * n
    cdef double *v
    cdef double value = 0, residual = 0, one = 1, minus_one = -1, zero = 0
    cdef int _, k, order = n, step = 1
    scatter(n, room)
    normalize(n, room)
    for k in range(1, min(n, MOST_STEPS) + 1):
        v = room + k * n
        dcopy(&order, v - n, &step, spare, &step)
        dtrsv("U", "N", "N", &order, <double *> U, &order, spare, &step)
        dsymv("U", &order, &minus_one, <double *> D, &order, spare, &step, &zero, v, &step)
        dtrsv("U", "T", "N", &order, <double *> U, &order, v, &step)
        alpha[k - 1] = 0
        for _ in range(2):
            dgemv("T", &order, &k, &one, room, &order, v, &step, &zero, overlap, &step)
            dgemv("N", &order, &k, &minus_one, room, &order, overlap, &step, &one, v, &step)
            alpha[k - 1] += overlap[k - 1]
        beta[k - 1] = normalize(n, v)
        if (k % STRIDE == 0 and k >= LEAST_STEPS) or k == n or not beta[k - 1] > 0:
            value, residual = top_pair(k, alpha, beta)
            if not (residual > DOUBT * value and value + STRIDE * residual > least):
                break
    return value + residual


cdef void scatter(Index n, double *v) noexcept nogil:
    """A fixed vector in which no structure of the matrix is repeated, by a linear congruential rule."""
    cdef Index i
    cdef uint32_t state = 1
    for i in range(n):
        state = 1664525 * state + 1013904223
        v[i] = state / 4294967296.0 - 0.5


cdef double normalize(int n, double *v) noexcept nogil:
    cdef int step = 1
    cdef double norm = dnrm2(&n, v, &step), factor = 1 / norm if norm else 0
    dscal(&n, &factor, v, &step)
    return norm


cdef (double, double) top_pair(int k, const double *alpha, const double *beta) noexcept nogil:
    """The largest eigenvalue of the tridiagonal matrix, and β times the last entry of its eigenvector."""
    cdef double[MOST_STEPS] values, spare
    cdef double entry = 1, below = 0, squares = 1
    cdef int i, failure = 0
    for i in range(k):
        values[i], spare[i] = alpha[i], beta[i]
    dsterf(&k, values, spare, &failure)
    for i in range(k - 1, 0, -1):  # Upwards the entries grow, so the recurrence is stable.
        entry, below = ((values[k - 1] - alpha[i]) * entry - beta[i] * below) / beta[i - 1], entry
        squares += entry * entry
        if squares > 1e100:
            break
    return values[k - 1], fabs(beta[k - 1]) / sqrt(squares)
