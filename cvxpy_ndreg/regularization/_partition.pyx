"""The weights of the columns and the rows, and the row-wise R_p for those that Q couples.

The paper shifts every row by the largest row sum that N could have. Here each row gets its own:

        R_d  = diag(|A_N| θ |A_N|' e) - A_N θ A_N'
        R_pN = diag(|off(Q_N)| e) - off(Q_N)
        R_pB = diag(off(|Q_BN| θ |Q_BN|') e) + off(Q_BN θ Q_BN')

All three are diagonally dominant. The Newton system forms R_d's diagonal while it assembles.
"""

from libc.math cimport INFINITY, fabs

from ..linalg.ordering._graph cimport DROPPED, KEPT
from ..linalg.newton._system cimport NewtonSystem
from ..linalg.sparse._matrix cimport Matrix, allocate, entries, length
from ..linalg.sparse._vectors cimport Index, clear


def write_weights(NewtonSystem system, double rho, double[::1] weight):
    """θ_j ‖a_j‖₁², the most that column j adds to a shift, with its part of Q counted in.

    It is 0 for a column that has nothing off the diagonal to drop.
    """
    cdef Index j, p
    cdef double norm
    with nogil:
        for j in range(system.n):
            norm = 0
            if length(system.A, j) + length(system.Q, j) > 1:
                for p in range(system.A.start[j], system.A.start[j + 1]):
                    norm += fabs(system.A.value[p])
            for p in range(system.Q.start[j], system.Q.start[j + 1]):
                norm += fabs(system.Q.value[p])
            weight[j] = norm * norm / (system.diagonal[j] + rho)


def write_row_weights(NewtonSystem system, const int[::1] role, double rho, double[::1] spread,
                      double[::1] weight):
    """‖a_i‖₁² / d_i, the most that row i adds to a shift. Its `spread` ‖a_i‖₁ is over its kept columns.

    d_i is the part of its diagonal that comes from columns of its own, such as a slack. A row in an
    eliminated column that links it to others cannot be cut, and has an infinite weight.
    """
    cdef Matrix A = system.A
    cdef Index i, j, p
    with nogil:
        clear(spread)
        clear(weight)
        for j in range(system.n):
            for p in range(A.start[j], A.start[j + 1]):
                if role[j] == KEPT:
                    spread[A.index[p]] += fabs(A.value[p])
                elif length(A, j) == 1:
                    weight[A.index[p]] += A.value[p] * A.value[p] / (system.diagonal[j] + rho)
                else:
                    weight[A.index[p]] = -INFINITY
        for i in range(system.m):
            weight[i] = spread[i] * spread[i] / weight[i] if weight[i] > 0 else INFINITY


def without_rows(Matrix A, const int[::1] is_cut):
    """A with the cut rows left empty."""
    cdef Matrix rest = allocate(A.rows, A.columns, entries(A))
    cdef Index j, p, count = 0
    with nogil:
        for j in range(A.columns):
            for p in range(A.start[j], A.start[j + 1]):
                rest.index[count], rest.value[count] = A.index[p], A.value[p]
                count += not is_cut[A.index[p]]
            rest.start[j + 1] = count
    return rest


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
