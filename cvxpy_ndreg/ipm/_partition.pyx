"""The default algorithm's partition N, and its row-wise shifts.

The paper shifts every row by the largest row sum that N could have. Here each row gets its own:

        R_d  = diag(|A_N| θ |A_N|' e) - A_N θ A_N'
        R_pN = diag(|off(Q_N)| e) - off(Q_N)
        R_pB = diag(off(|Q_BN| θ |Q_BN|') e) + off(Q_BN θ Q_BN')

All three are diagonally dominant. Column j adds at most θ_j ‖a_j‖₁² to R_d, which is its *weight*.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ..linalg._graph cimport DROPPED, ELIMINATED
from ..linalg._newton cimport NewtonSystem
from ..linalg._sparse cimport Matrix, entries, length
from ..linalg._vectors cimport Index, clear, reals


@cython.final
cdef class Partition:
    """`size` counts the columns in N, and leaves out those that have nothing off the diagonal to drop."""

    cdef NewtonSystem system
    cdef double[::1] norm  # ‖a_j‖₁, or 0 for a column that links no two nodes.
    cdef readonly Index size

    def __init__(self, NewtonSystem system):
        self.system = system

    cdef int measure_columns(self) except -1:
        cdef Matrix A = self.system.A, Q = self.system.Q
        cdef Index j, p
        self.norm = reals(A.columns)
        for j in range(A.columns):
            if length(A, j) + length(Q, j) > 1:
                for p in range(A.start[j], A.start[j + 1]):
                    self.norm[j] += fabs(A.value[p])
        return 0

    def weights(self, double rho):
        """θ_j ‖a_j‖₁² for each column, with Q's column counted in; infinite where nothing can be dropped."""
        cdef NewtonSystem system = self.system
        cdef double[::1] weight = reals(system.n)
        cdef Index j, p
        cdef double norm
        for j in range(system.n):
            norm = self.norm[j]
            for p in range(system.Q.start[j], system.Q.start[j + 1]):
                norm += fabs(system.Q.value[p])
            weight[j] = norm * norm / (system.diagonal[j] + rho) if self.norm[j] else INFINITY
        return weight

    def drop(self, double threshold, double rho):
        """Put in N the columns that the pattern leaves out, and the eliminated ones up to this weight."""
        cdef NewtonSystem system = self.system
        cdef int[::1] role = system.assembly.role
        with nogil:
            if self.size:
                clear(system.row_shift)
                if entries(system.Q):
                    clear(system.column_shift)
            self.size = mark(system, role, self.norm, threshold, rho)
            if self.size:
                if entries(system.Q):
                    shift_columns(system, system.Q, rho)
                shift_rows(system, system.A, self.norm, rho)

    def reset(self):
        """Empty N, and take note of the system's present values."""
        self.size = 0
        self.system.dropped[:] = 0
        clear(self.system.row_shift)
        if entries(self.system.Q):
            clear(self.system.column_shift)
        self.measure_columns()


cdef Index mark(NewtonSystem system, const int[::1] role, const double[::1] norm, double threshold,
                double rho) noexcept nogil:
    cdef Index j, size = 0
    for j in range(system.n):
        system.dropped[j] = (role[j] == DROPPED) | ((role[j] == ELIMINATED) & (norm[j] > 0) & (
            norm[j] * norm[j] < threshold * (system.diagonal[j] + rho)))
        size += system.dropped[j]
    return size


cdef void shift_rows(NewtonSystem system, Matrix A, const double[::1] norm, double rho) noexcept nogil:
    cdef Index j, p
    cdef double theta, size
    for j in range(system.n):
        if system.dropped[j]:
            theta = 1 / (system.diagonal[j] + rho + system.column_shift[j])
            for p in range(A.start[j], A.start[j + 1]):
                size = fabs(A.value[p])
                system.row_shift[A.index[p]] += theta * size * (norm[j] - size)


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
