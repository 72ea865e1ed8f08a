"""How far to go along a direction."""

from libc.math cimport fabs

from ..cones._barrier cimport Limit
from ..cones._product cimport Product
from ..forms._standard cimport StandardForm
from ..linalg.sparse._matrix cimport tail
from ..linalg.sparse._runs cimport Run, add_dot, count_runs, run_at
from ..linalg.sparse._vectors cimport Index, clipped, larger
from ..machine.platform cimport reordered
from ._iterate cimport Direction, Iterate, Pair, pairs

import numpy as np

# Steps that leave the neighbourhood of the path shrink by this factor, at most so many times.
cdef double BACKTRACK = 0.9
cdef Index MOST_BACKTRACKS = 30


cpdef double mu_after(Iterate w, Direction d, double primal_step, double dual_step) noexcept:
    cdef double change = primal_step * d.reach.z_ds + dual_step * (d.reach.s_dz + primal_step * d.reach.ds_dz)
    return larger(w.complementarity + w.kappa + change, 0) / max(w.form.degree + (w.kappa > 0), 1)


cpdef Pair guarded_steps(Iterate w, Direction d, double share, double least, double most) noexcept:
    """Mehrotra's step lengths: stop where the blocking product is `share` of the new μ.

    Each step is between the fractions `least` and `most` of the way to the boundary, and at most 1.
    """
    cdef double primal, dual
    primal, dual = d.longest_steps()
    cdef double floor = share * mu_after(w, d, primal, dual)
    return (guarded(d.reach.primal, dual, floor, least, most),
            guarded(d.reach.dual, primal, floor, least, most))


cdef inline double guarded(Limit limit, double other_step, double floor, double least, double most) noexcept:
    cdef double part = 1 - floor / larger(limit.product + other_step * limit.drift, 1e-300)
    return 1 / larger(limit.rate / clipped(part, least, most), 1)


cpdef Pair steps_near_path(Product product, Iterate w, Direction d, double primal, double dual) noexcept:
    """Shorten the steps until they end in the neighbourhood that the cones ask for."""
    cdef Index _
    for _ in range(MOST_BACKTRACKS):
        if product.is_near_path(pairs(w, d), primal, dual, mu_after(w, d, primal, dual)):
            break
        primal, dual = BACKTRACK * primal, BACKTRACK * dual
    return primal, dual


cdef double curvature_size(StandardForm form, Direction d) except -1:
    """‖Q Δx‖∞."""
    cdef double size = 0
    if form.dense is not None:
        dx = np.asarray(d.dxy)[:form.n]
        return abs(form.Q.to_scipy() @ dx + form.q * dx + form.dense.Q_product(dx)).max()
    measure_curvature(form, tail(d.dxy, 0), &size)
    return size


cdef reordered measure_curvature(StandardForm form, const double *dx, double *size) noexcept nogil:
    cdef Index j, k
    cdef Run run
    cdef double product, most = 0
    for k in range(count_runs(form.Q_runs)):
        run = run_at(form.Q, form.Q_runs, k)
        if run.length:
            for j in range(run.first, run.end):
                product = form.q[j] * dx[j]
                add_dot(run.length, run, j, dx, &product)
                most = max(most, fabs(product))
        else:
            for j in range(run.first, run.end):
                most = max(most, fabs(form.q[j] * dx[j]))
    size[0] = most
