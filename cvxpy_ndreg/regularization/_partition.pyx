"""The weights of the columns, and the row-wise R_p for those that Q couples.

The paper shifts every row by the largest row sum that N could have. Here each row gets its own:

        R_d  = diag(|A_N| θ |A_N|' e) - A_N θ A_N'
        R_pN = diag(|off(Q_N)| e) - off(Q_N)
        R_pB = diag(off(|Q_BN| θ |Q_BN|') e) + off(Q_BN θ Q_BN')

All three are diagonally dominant. The Newton system forms R_d's diagonal while it assembles.
"""

from libc.math cimport fabs

from ..linalg.ordering._graph cimport DROPPED
from ..linalg.newton._system cimport NewtonSystem
from ..linalg.sparse._matrix cimport Matrix
from ..linalg.sparse._vectors cimport Index, clear


def write_weights(NewtonSystem system, double rho, double[::1] weight):
    """θ_j ‖a_j‖₁², the most that column j adds to a shift, with its part of Q counted in.

    It is 0 for a column that has nothing off the diagonal to drop.
    """
    cdef Index j, p
    cdef double norm
    with nogil:
        for j in range(system.n):
            norm = system.spread[j]
            for p in range(system.Q.start[j], system.Q.start[j + 1]):
                norm += fabs(system.Q.value[p])
            weight[j] = norm * norm / (system.diagonal[j] + rho)


def shift_columns(NewtonSystem system, double rho):
    """Set R_p's diagonal, for the columns that the system's assembly leaves out."""
    cdef Matrix Q = system.Q
    cdef int[::1] role = system.assembly.role
    cdef Index j, p
    cdef double theta, size, in_B
    with nogil:
        clear(system.column_shift)
        for j in range(system.n):
            if role[j] != DROPPED:
                continue
            in_B = 0
            for p in range(Q.start[j], Q.start[j + 1]):
                if role[Q.index[p]] == DROPPED:
                    system.column_shift[j] += fabs(Q.value[p])
                else:
                    in_B += fabs(Q.value[p])
            theta = 1 / (system.diagonal[j] + rho + system.column_shift[j])
            for p in range(Q.start[j], Q.start[j + 1]):
                if role[Q.index[p]] != DROPPED:
                    size = fabs(Q.value[p])
                    system.column_shift[Q.index[p]] += theta * size * (in_B - size)
