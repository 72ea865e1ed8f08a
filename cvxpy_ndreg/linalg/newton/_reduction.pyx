"""Solves with a factored Newton system, and products with its true matrix.

A column that is not explicit has Δx_j = θ_j (a_j'Δy - rhs_j), in the true system and the sparsified one
alike. So the work is done on *brief* vectors, with entries for the explicit columns and then for the rows.
"""

from libc.math cimport fabs

from ._system cimport NewtonSystem, pivot
from ..sparse._matrix cimport add_column, add_short, column_dot, entries, short_dot, tail
from ..sparse._vectors cimport Index, assign, clear

# Along a long chain, as in control, a solution decays into subnormal numbers, which are very slow to use.
cdef double NEGLIGIBLE = 1e-150


cdef inline double flushed(double value) noexcept nogil:
    return 0 if fabs(value) < NEGLIGIBLE else value


cdef void compress(NewtonSystem system, const double[::1] v, double[::1] brief) noexcept nogil:
    cdef Index k, count = system.explicit.shape[0]
    for k in range(count):
        brief[k] = v[system.explicit[k]]
    assign(brief[count:], v[system.n:])


cdef void reduce(NewtonSystem system, const double[::1] rhs, double[::1] brief) noexcept nogil:
    """The brief right-hand side, whose rows take in A θ rhs."""
    cdef Index j
    cdef double *rows = tail(brief, system.explicit.shape[0])
    compress(system, rhs, brief)
    for j in range(system.n):
        if system.theta[j] != 0:
            add_short(system.A, j, system.theta[j] * rhs[j], rows)


cdef void recover(NewtonSystem system, double[::1] brief, double[::1] v, double[::1] image,
                  bint wants_image) noexcept nogil:
    """Replace the right-hand side v by the whole solution. `image` is the true matrix times that."""
    cdef Index j, k, count = system.explicit.shape[0]
    cdef double *dy = tail(brief, count)
    cdef double *rows = tail(image, count)
    if wants_image:
        multiply_explicit(system, brief, image)
    for j in range(system.n):
        if system.theta[j] != 0:
            v[j] = system.theta[j] * (short_dot(system.A, j, dy) - v[j])
            if wants_image:
                add_short(system.A, j, v[j], rows)
    for k in range(count):
        v[system.explicit[k]] = brief[k]
    assign(v[system.n:], brief[count:])


cdef void add_correction(NewtonSystem system, double[::1] brief, double[::1] v) noexcept nogil:
    """Add to v the solution for a right-hand side that was brief itself."""
    cdef Index i, j, k, count = system.explicit.shape[0]
    cdef double *dy = tail(brief, count)
    for j in range(system.n):
        if system.theta[j] != 0:
            v[j] += system.theta[j] * short_dot(system.A, j, dy)
    for k in range(count):
        v[system.explicit[k]] += brief[k]
    for i in range(system.m):
        v[system.n + i] += dy[i]


cdef void multiply(NewtonSystem system, double[::1] brief, double[::1] image) noexcept nogil:
    """The true matrix times a correction."""
    cdef Index j, count = system.explicit.shape[0]
    cdef double *dy = tail(brief, count)
    cdef double *rows = tail(image, count)
    multiply_explicit(system, brief, image)
    for j in range(system.n):
        if system.theta[j] != 0:
            add_short(system.A, j, system.theta[j] * short_dot(system.A, j, dy), rows)


cdef void multiply_explicit(NewtonSystem system, double[::1] brief, double[::1] image) noexcept nogil:
    cdef Index i, j, k, count = system.explicit.shape[0]
    cdef double *dy = tail(brief, count)
    cdef double *rows = tail(image, count)
    for i in range(system.m):
        rows[i] = system.delta * dy[i]
    for k in range(count):
        j = system.explicit[k]
        image[k] = column_dot(system.A, j, dy) - (system.diagonal[j] + system.rho) * brief[k]
        add_column(system.A, j, brief[k], rows)
    if entries(system.Q):
        for k in range(count):
            system.column_work[system.explicit[k]] = brief[k]
        for k in range(count):
            image[k] -= column_dot(system.Q, system.explicit[k], &system.column_work[0])


cdef int precondition(NewtonSystem system, double[::1] brief) except -1 nogil:
    """Solve the sparsified system, in place."""
    cdef Index i, k, kept = system.assembly.kept.shape[0], count = system.explicit.shape[0]
    if count > kept:
        pivot_out_coupled(system, brief, kept)
    if system.has_cut_rows:
        pivot_out_cut(system, brief, kept)
    for k in range(kept):
        system.nodes[system.assembly.kept_pivot[k]] = brief[k]
    for i in range(system.m):
        system.nodes[system.assembly.row_pivot[i]] = brief[count + i]
    system.factorization.substitute(system.nodes)
    for k in range(kept):
        brief[k] = flushed(system.nodes[system.assembly.kept_pivot[k]])
    for i in range(system.m):
        brief[count + i] = flushed(system.nodes[system.assembly.row_pivot[i]])
    if system.has_cut_rows:
        recover_cut(system, brief, kept)
    if count > kept:
        recover_coupled(system, brief, kept)
    return 0


cdef void pivot_out_cut(NewtonSystem system, double[::1] brief, Index kept) noexcept nogil:
    """Pass the right-hand sides of the cut rows on to the kept columns."""
    cdef Index i, k, count = system.explicit.shape[0]
    for i in range(system.m):
        system.row_image[i] = system.row_inverse[i] * brief[count + i]
    for k in range(kept):
        brief[k] -= column_dot(system.A, system.explicit[k], &system.row_image[0])


cdef void recover_cut(NewtonSystem system, double[::1] brief, Index kept) noexcept nogil:
    """The factor has solved for each cut row as if Δx were zero."""
    cdef Index i, k, count = system.explicit.shape[0]
    clear(system.row_image)
    for k in range(kept):
        add_column(system.A, system.explicit[k], brief[k], &system.row_image[0])
    for i in range(system.m):
        brief[count + i] -= system.row_inverse[i] * system.row_image[i]


cdef void pivot_out_coupled(NewtonSystem system, double[::1] brief, Index kept) noexcept nogil:
    """Pass the right-hand sides of the dropped explicit columns on to the rows and the kept ones."""
    cdef Index j, k, count = system.explicit.shape[0]
    clear(system.column_work)
    for k in range(kept, count):
        j = system.explicit[k]
        add_column(system.A, j, brief[k] / pivot(system, j), tail(brief, count))
        add_column(system.Q, j, brief[k] / pivot(system, j), &system.column_work[0])
    for k in range(kept):
        brief[k] -= system.column_work[system.explicit[k]]


cdef void recover_coupled(NewtonSystem system, double[::1] brief, Index kept) noexcept nogil:
    cdef Index j, k, count = system.explicit.shape[0]
    clear(system.column_work)
    for k in range(kept):
        system.column_work[system.explicit[k]] = brief[k]
    for k in range(kept, count):
        j = system.explicit[k]
        brief[k] = (column_dot(system.A, j, tail(brief, count)) - brief[k]
                    - column_dot(system.Q, j, &system.column_work[0])) / pivot(system, j)
