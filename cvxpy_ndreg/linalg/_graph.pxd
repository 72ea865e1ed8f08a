cpdef enum Role:
    KEPT = 0  # The column is a node of the factored matrix.
    ELIMINATED = 1  # It is pivoted out first, and joins its rows into a clique.
    DROPPED = 2  # It is pivoted out first, and reaches only the diagonal.
