from ..sparse._matrix cimport Matrix, length
from ..sparse._vectors cimport Index

cpdef enum Role:
    KEPT = 0  # The column is a node of the factored matrix.
    ELIMINATED = 1  # It is pivoted out first, and joins its rows into a clique.
    DROPPED = 2  # It is pivoted out first, and reaches only the diagonal.


cpdef int[::1] assign_roles(Matrix A, Matrix Q, Index longest, bint rows_may_lead)
cdef double count_products(Matrix A, const int[::1] role) noexcept
cpdef Matrix newton_graph(Matrix A, Matrix Q, Matrix border, const int[::1] role)
cpdef Matrix with_cliques(Matrix graph, const int[::1] role, cliques)


cdef inline bint is_clique(Matrix A, const int[::1] role, Index j) noexcept nogil:
    """Whether column j links its rows to each other."""
    return (role[j] == ELIMINATED) & (length(A, j) > 1)
