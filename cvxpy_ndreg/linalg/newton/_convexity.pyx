"""The loops of the test that Q is positive semidefinite."""

from libc.math cimport fabs, sqrt

from ..sparse._matrix cimport Matrix, allocate, entries
from ..sparse._vectors cimport Index, largest, reals

# Each entry may be off by this much of itself, as in data that was written with six digits.
cdef double ROUNDING = 5e-6
# A diagonal entry may be off by this much of the largest entry, as after a cancellation.
cdef double NOISE = 1e-13
# It may also be off by as much as CVXPY lets an eigenvalue be, if the entries are not themselves small.
cdef double ACCEPTED_BY_CVXPY = 1e-10


def scale_with_slack(Matrix Q):
    """The factors that bring Q's diagonal near 1, and that diagonal with room for rounding added.

    Return None if that matrix is diagonally dominant, and so needs no factorization.
    """
    cdef Index i, j, p, n = Q.columns
    cdef double[::1] scale = reals(n), diagonal = reals(n)
    cdef double own, plain_sum, scaled_sum, top = largest(Q.value[:entries(Q)])
    cdef double noise = max(NOISE * top, ACCEPTED_BY_CVXPY * min(top, 1))
    cdef bint dominant = True, dominant_when_scaled = True
    for j in range(n):
        plain_sum = 0
        for p in range(Q.start[j], Q.start[j + 1]):
            if Q.index[p] == j:
                diagonal[j] = Q.value[p]
            else:
                plain_sum += fabs(Q.value[p])
        dominant &= diagonal[j] + noise >= plain_sum
    if dominant:
        return None
    for j in range(n):
        scale[j] = 1 / sqrt(fabs(diagonal[j]) + noise)
    for j in range(n):
        own, scaled_sum = (diagonal[j] + noise) * scale[j] * scale[j], 0
        for p in range(Q.start[j], Q.start[j + 1]):
            i = Q.index[p]
            if i != j:
                scaled_sum += min(fabs(Q.value[p] * scale[i] * scale[j]), 1)
        diagonal[j] = own + ROUNDING * (fabs(own) + scaled_sum)
        dominant_when_scaled &= diagonal[j] >= scaled_sum and scaled_sum < 1
    return None if dominant_when_scaled else (scale, diagonal)


def scaled_off_diagonal(Matrix Q, const double[::1] scale):
    cdef Matrix off = allocate(Q.rows, Q.columns, entries(Q))
    cdef Index i, j, p, count = 0
    for j in range(Q.columns):
        for p in range(Q.start[j], Q.start[j + 1]):
            i = Q.index[p]
            if i != j:
                off.index[count], off.value[count], count = i, Q.value[p] * scale[i] * scale[j], count + 1
        off.start[j + 1] = count
    return off


def write_scaled(Matrix Q, const double[::1] scale, const double[::1] diagonal, double[::1] M):
    """Write the lower triangle of the scaled Q, with this diagonal, into M, which holds zeros."""
    cdef Index j, p, n = Q.columns
    for j in range(n):
        for p in range(Q.start[j], Q.start[j + 1]):
            if Q.index[p] > j:
                M[j * n + Q.index[p]] = Q.value[p] * scale[Q.index[p]] * scale[j]
        M[j * n + j] = diagonal[j]
