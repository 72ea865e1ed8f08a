"""When a certificate or a ray is worth checking, and the candidates for it."""

from ._core cimport Core
from ._iterate cimport Iterate

from ._iterate import as_point

# A sign of infeasibility or unboundedness is followed up once it outweighs its error by this factor.
cdef double HINT = 1e3


cdef bint finds_proof(Core core, checks) except -1:
    """Diverging iterates, and often more cleanly their directions, point along a certificate or a ray.

    Weak duality holds unless there is one, and any feasible x has support <= imbalance ‖x‖₁.
    """
    cdef Iterate w = core.point
    cdef bint is_diverging = (w.dual_objective - w.objective > max(w.support, -w.slope) / 2
                              or (w.kappa > 0 and w.x_size > HINT * HINT * HINT))
    cdef double reach = HINT if is_diverging else max(HINT, w.form.n * w.x_size)
    cdef bint is_infeasible = w.support > w.imbalance * reach
    cdef bint has_ray = is_diverging and -w.slope > HINT * (1 if w.kappa else 1 + w.y_size)
    if not (is_infeasible or has_ray):
        return False
    points = w.point(), as_point(w.form, core.stepper.direction.dxy, core.stepper.direction.dz)
    return ((is_infeasible and any(map(checks.is_certificate, points)))
            or (has_ray and any(map(checks.is_ray, points))))
