"""The default algorithm's partition N, and its row-wise shifts.

The paper shifts every row by the largest row sum that N could have. Here each row gets its own:

        R_d  = diag(|A_N| θ |A_N|' e) - A_N θ A_N'
        R_pN = diag(|off(Q_N)| e) - off(Q_N)
        R_pB = diag(off(|Q_BN| θ |Q_BN|') e) + off(Q_BN θ Q_BN')

All three are diagonally dominant. Column j adds at most θ_j ‖a_j‖₁² to R_d, which is its *weight*.
"""

cimport cython
from libc.math cimport fabs

from ..linalg._graph cimport DROPPED, ELIMINATED
from ..linalg._newton cimport NewtonSystem
from ..linalg._sparse cimport Matrix, entries, length
from ..linalg._vectors cimport Index, clear, reals


@cython.final
cdef class Partition:
    """`size` counts the columns in N. A column with nothing off the diagonal to drop never enters."""

    cdef NewtonSystem system
    cdef readonly Index size

    def __init__(self, NewtonSystem system):
        cdef Matrix A = system.A, Q = system.Q
        cdef Index j, p
        self.system = system
        for j in range(A.columns):
            system.spread[j] = 0
            if length(A, j) + length(Q, j) > 1:
                for p in range(A.start[j], A.start[j + 1]):
                    system.spread[j] += fabs(A.value[p])

    def weights(self, double rho):
        """θ_j ‖a_j‖₁² for each column, with Q's column counted in, or 0 if it has nothing to drop."""
        cdef NewtonSystem system = self.system
        cdef double[::1] weight = reals(system.n)
        cdef Index j, p
        cdef double norm
        with nogil:
            for j in range(system.n):
                norm = system.spread[j]
                for p in range(system.Q.start[j], system.Q.start[j + 1]):
                    norm += fabs(system.Q.value[p])
                weight[j] = norm * norm / (system.diagonal[j] + rho)
        return weight

    def drop(self, double threshold, double rho):
        """Put in N the columns that the pattern leaves out, and the eliminated ones under this weight."""
        cdef NewtonSystem system = self.system
        with nogil:
            if self.size and entries(system.Q):
                clear(system.column_shift)
            self.size = mark(system.dropped, system.assembly.role, system.spread, system.diagonal, rho,
                             threshold)
            if self.size and entries(system.Q):
                shift_columns(system, system.Q, rho)


cdef Index mark(int[::1] dropped, const int[::1] role, const double[::1] norm, const double[::1] diagonal,
                double rho, double threshold) noexcept nogil:
    cdef Index j, size = 0
    cdef int is_light
    for j in range(dropped.shape[0]):
        is_light = (norm[j] > 0) & (norm[j] * norm[j] < threshold * (diagonal[j] + rho))
        dropped[j] = (role[j] == DROPPED) | ((role[j] == ELIMINATED) & is_light)
        size += dropped[j]
    return size


cdef void shift_columns(NewtonSystem system, Matrix Q, double rho) noexcept nogil:
    cdef Index j, p
    cdef double theta, size, in_B
    for j in range(system.n):
        if not system.dropped[j]:
            continue
        in_B = 0
        for p in range(Q.start[j], Q.start[j + 1]):
            if system.dropped[Q.index[p]]:
                system.column_shift[j] += fabs(Q.value[p])
            else:
                in_B += fabs(Q.value[p])
        theta = 1 / (system.diagonal[j] + rho + system.column_shift[j])
        for p in range(Q.start[j], Q.start[j + 1]):
            if not system.dropped[Q.index[p]]:
                size = fabs(Q.value[p])
                system.column_shift[Q.index[p]] += theta * size * (in_B - size)
