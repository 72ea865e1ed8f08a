"""Solves with a factored Newton system, and products with its true matrix.

A column that is not explicit has Δx_j = θ_j (a_j'Δy - rhs_j), in the true system and the sparsified one
alike. So the work is done on *brief* vectors, with entries for the explicit columns and then for the rows.
"""

from libc.math cimport fabs

from ...machine.platform cimport Unaliased, hand_vectorized, inlined
from ..sparse._matrix cimport entries, tail
from ..sparse._runs cimport Run, add_column, add_dot, add_multiple, column_dot, count_runs, run_at, unrolled
from ..sparse._vectors cimport Index, clear
from ._system cimport NewtonSystem, pivot

cdef enum Sweep:
    REDUCE  # rows += A θ v
    RECOVER  # v = θ (A'dy - v)
    RECOVER_WITH_IMAGE  # The same, and then rows += A v
    CORRECT  # v += θ A'dy
    MULTIPLY  # rows += A θ A'dy

# Along a long chain, as in control, a solution decays into subnormal numbers, which are very slow to use.
cdef double NEGLIGIBLE = 1e-150


cdef inline double flushed(double value) noexcept nogil:
    return 0 if fabs(value) < NEGLIGIBLE else value


cdef void compress(NewtonSystem system, const double[::1] v, double[::1] brief) noexcept nogil:
    cdef Index k, count = system.explicit.shape[0]
    for k in range(count):
        brief[k] = v[system.explicit[k]]
    for k in range(system.m):
        brief[count + k] = v[system.n + k]


cdef void reduce(NewtonSystem system, double[::1] rhs, double[::1] brief) noexcept nogil:
    """The brief right-hand side, whose rows take in A θ rhs."""
    compress(system, rhs, brief)
    sweep(system, REDUCE, NULL, tail(rhs, 0), tail(brief, system.explicit.shape[0]))


cdef int recover(NewtonSystem system, double[::1] brief, double[::1] v, double[::1] image,
                 bint wants_image) except -1 nogil:
    """Replace the right-hand side v by the whole solution. `image` is the true matrix times that."""
    cdef Index k, count = system.explicit.shape[0]
    if wants_image:
        multiply_nodes(system, brief, image)
    sweep(system, RECOVER_WITH_IMAGE if wants_image else RECOVER, tail(brief, count), tail(v, 0),
          tail(image, count))
    for k in range(count):
        v[system.explicit[k]] = brief[k]
    for k in range(system.m):
        v[system.n + k] = brief[count + k]
    return 0


cdef void add_correction(NewtonSystem system, double[::1] brief, double[::1] v) noexcept nogil:
    """Add to v the solution for a right-hand side that was brief itself."""
    cdef Index k, count = system.explicit.shape[0]
    sweep(system, CORRECT, tail(brief, count), tail(v, 0), NULL)
    for k in range(count):
        v[system.explicit[k]] += brief[k]
    for k in range(system.m):
        v[system.n + k] += brief[count + k]


cdef int multiply(NewtonSystem system, double[::1] brief, double[::1] image) except -1 nogil:
    """The true matrix times a correction."""
    cdef Index count = system.explicit.shape[0]
    multiply_nodes(system, brief, image)
    sweep(system, MULTIPLY, tail(brief, count), NULL, tail(image, count))
    return 0


cdef int multiply_nodes(NewtonSystem system, double[::1] brief, double[::1] image) except -1 nogil:
    """All of the product but that through the columns that are pivoted out."""
    multiply_explicit(system, brief, image)
    if system.has_terms or system.has_dense:
        with gil:
            system.multiply_terms(brief, image)
    return 0


cdef hand_vectorized sweep(NewtonSystem system, Sweep kind, const double *dy, double *v,
                           double *rows) noexcept nogil:
    """A pass over the columns that are pivoted out."""
    cdef Index k
    cdef Run run
    for k in range(count_runs(system.assembly.pivoted_runs)):
        run = run_at(system.A, system.assembly.pivoted_runs, k)
        unrolled(sweep_run, run, kind, &system.theta[0], dy, v, rows)


cdef inline inlined sweep_run(Index size, Run run, Sweep kind, const double *theta, const double *dy,
                              Unaliased v, Unaliased rows) noexcept nogil:
    cdef Index j
    cdef double dx
    if kind == REDUCE:
        for j in range(run.first, run.end):
            add_multiple(size, run, j, theta[j] * v[j], rows)
    elif kind == RECOVER:
        for j in range(run.first, run.end):
            dx = -v[j]
            add_dot(size, run, j, dy, &dx)
            v[j] = theta[j] * dx
    elif kind == RECOVER_WITH_IMAGE:
        for j in range(run.first, run.end):
            dx = -v[j]
            add_dot(size, run, j, dy, &dx)
            v[j] = dx = theta[j] * dx
            add_multiple(size, run, j, dx, rows)
    elif kind == CORRECT:
        for j in range(run.first, run.end):
            dx = 0
            add_dot(size, run, j, dy, &dx)
            v[j] += theta[j] * dx
    else:
        for j in range(run.first, run.end):
            dx = 0
            add_dot(size, run, j, dy, &dx)
            add_multiple(size, run, j, theta[j] * dx, rows)


cdef hand_vectorized multiply_explicit(NewtonSystem system, double[::1] brief,
                                       double[::1] image) noexcept nogil:
    cdef Index i, k, at = 0, count = system.explicit.shape[0]
    cdef double delta = system.delta
    cdef Run run
    for i in range(count, count + system.m):
        image[i] = delta * brief[i]
    for k in range(count_runs(system.explicit_runs)):
        run = run_at(system.A, system.explicit_runs, k)
        unrolled(multiply_run, run, &system.diagonal[0], system.rho, &brief[at], tail(brief, count),
                 &image[at], tail(image, count))
        at += run.end - run.first
    if entries(system.Q):
        for k in range(count):
            system.column_work[system.explicit[k]] = brief[k]
        for k in range(count):
            image[k] -= column_dot(system.Q, system.explicit[k], &system.column_work[0])


cdef inline inlined multiply_run(Index size, Run run, const double *diagonal, double rho, const double *dx,
                                 const double *dy, Unaliased columns, Unaliased rows) noexcept nogil:
    """dx and `columns` begin at the run."""
    cdef Index j, k
    cdef double total
    for j in range(run.first, run.end):
        k = j - run.first
        total = -(diagonal[j] + rho) * dx[k]
        add_dot(size, run, j, dy, &total)
        columns[k] = total
        add_multiple(size, run, j, dx[k], rows)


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
