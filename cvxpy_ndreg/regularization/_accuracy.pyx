"""How accurate a step must be, from the residuals that the path allows. This is in the scaled problem."""

from ..ipm._core cimport Core
from ..ipm._iterate cimport Iterate
from ..linalg.newton._refinement cimport Refinement

# A step may leave this share of the present residual, or of the one that the path allows.
cdef double ACCURACY = 0.1
# The path allows at most this share of the iterate's size.
cdef double MOST_ALLOWED = 1e-5
# A solve's error falls on other rows than the residual does, so only this much of a lead is relied on.
cdef double MOST_LEAD = 100
# The rounding error of a residual, as a share of the iterate's size.
ROUNDING = 1e-15


cdef void require_accuracy(Core core) noexcept:
    """Set the refinement's tolerances."""
    cdef Iterate w = core.point
    cdef double x_size = 1 + w.x_size, y_size = 1 + w.y_size
    core.newton.row_tolerance = tolerance(w, w.primal_residual, x_size, y_size)
    core.newton.column_tolerance = tolerance(w, w.dual_residual, y_size, x_size)


cdef void relax_by_leads(Core core) noexcept:
    """Raise them to the error that each residual can bear and still be ahead of μ."""
    cdef Iterate w = core.point
    cdef Refinement newton = core.newton
    newton.row_tolerance = max(newton.row_tolerance, slack(w.primal_residual, core.stepper.primal_lead))
    newton.column_tolerance = max(newton.column_tolerance, slack(w.dual_residual, core.stepper.dual_lead))


cdef double tolerance(Iterate w, double residual, double size, double other_size) noexcept:
    """A diverging iterate of the homogeneous model is a proof only if its residuals do not grow with it."""
    cdef double allowed = min(w.allowed_residual(other_size), MOST_ALLOWED * (1 if w.kappa else size))
    return max(ACCURACY * residual, ACCURACY * allowed, ROUNDING * size)


cdef double slack(double residual, double lead) noexcept:
    return ACCURACY * residual * min(lead, MOST_LEAD)
