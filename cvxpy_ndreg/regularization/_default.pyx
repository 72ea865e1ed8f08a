"""The default method's regularization, set by the error that it causes in the step.

After a full step, R_d leaves a primal residual R_d Δy, and R_p a dual residual R_p Δx. So the accuracy
that a step needs is settled first, from the residual that the path allows, and the shifts follow from
the size of the last step. They are not raised to suit the factorization: where double precision cannot
factor the system, double-double does. All of this is in the scaled problem.
"""

from ..ipm._core cimport Core
from ..ipm._iterate cimport Iterate
from ..ipm._loop cimport Regularization
from ..linalg.newton._refinement cimport Refinement
from ..linalg.sparse._vectors cimport Index

from .thinning import Thinning

# Stands for zero, where a free variable would otherwise divide by it.
NO_SHIFT = 1e-30

# A step may leave this share of the present residual, or of the one that the path allows.
cdef double ACCURACY = 0.1
# The path allows at most this share of the iterate's size.
cdef double MOST_ALLOWED = 1e-5
# A uniform shift may use this share of the step's tolerance. It is within the true system, so no
# refinement removes its error.
cdef double SHIFT_SHARE = 3e-4
# With ρδ above the unit roundoff, a quasi-definite matrix factors stably in any order. More gains nothing.
cdef double MOST_SHIFT = 1e-8
# The rounding error of a residual, as a share of the iterate's size.
cdef double ROUNDING = 1e-15
# A dropped column may use this share of the tolerance, until the measured error says less.
cdef double COLUMN_SHARE = 0.1
cdef Index REFINEMENT_STEPS = 8


cdef double tolerance(Iterate w, double residual, double size, double other_size) noexcept:
    """A diverging iterate of the homogeneous model is a proof only if its residuals do not grow with it."""
    cdef double allowed = min(w.allowed_residual(other_size), MOST_ALLOWED * (1 if w.kappa else size))
    return max(ACCURACY * residual, ACCURACY * allowed, ROUNDING * size)


cdef class Uniform(Regularization):
    """R_p = ρI and R_d = δI."""

    cdef public double column_share, noise
    cdef public Index budget

    def __init__(self, Core core):
        self.core, self.noise, self.budget = core, ROUNDING, REFINEMENT_STEPS
        core.use(self.first_analysis())

    cdef first_analysis(self):
        return self.core.whole

    cpdef bint factorize(self) except -1:
        cdef double rho, delta
        self.core.stepper.scale()
        while True:
            rho, delta = self.shifts()
            if self.core.system.factor(rho, delta, self.column_share * self.threshold) >= 0:
                return True
            if not self.stabilize():
                return False

    cpdef bint backs_off(self) except -1:
        return self.core.newton.has_failed() and self.stabilize()

    cpdef bint stabilize(self) except -1:
        """Factor with more digits. Failing that, raise the shifts as if the residuals were noisier."""
        if self.core.extend_precision():
            return True
        self.noise *= 100
        return self.noise < 100 * MOST_SHIFT

    cpdef tuple shifts(self):
        """Set the step's tolerances, and reg_thr: the shift that would use up the rows' tolerance."""
        cdef Core core = self.core
        cdef Iterate w = core.point
        cdef Refinement newton = core.newton
        cdef double x_size = 1 + w.x_size, y_size = 1 + w.y_size
        newton.row_tolerance = tolerance(w, w.primal_residual, x_size, y_size)
        newton.column_tolerance = tolerance(w, w.dual_residual, y_size, x_size)
        newton.budget = self.budget
        self.threshold = newton.row_tolerance / (core.stepper.dy_size or y_size)
        cdef double rho = SHIFT_SHARE * newton.column_tolerance / (core.stepper.dx_size or x_size)
        cdef double delta = SHIFT_SHARE * self.threshold
        # Noise in the dual residual moves x by noise / ρ, which must stay within its size. Likewise for y.
        rho, delta = max(rho, self.noise * y_size / x_size), max(delta, self.noise * x_size / y_size)
        return min(rho, MOST_SHIFT), min(delta, MOST_SHIFT)


cdef class NonDiagonal(Uniform):
    """The uniform shifts as a floor, and on top of them the row-wise R_p and R_d that drop N."""

    cdef readonly object thinning

    def __init__(self, Core core):
        self.thinning = Thinning(core) if core.whole.flops > 1e6 and Thinning.can_pay(core) else None
        Uniform.__init__(self, core)
        if not core.stepper.cones.count:
            core.system.shift_by_rows()
            self.column_share = COLUMN_SHARE

    cdef first_analysis(self):
        return self.core.whole if self.thinning is None else self.thinning.first_analysis()

    cpdef tuple shifts(self):
        cdef double rho, delta
        rho, delta = Uniform.shifts(self)
        if self.thinning is not None and not self.core.is_extended:
            self.thinning.revise(rho)
        return rho, delta

    cpdef bint backs_off(self) except -1:
        cdef Refinement newton = self.core.newton
        if newton.first_error <= 1 or not self.core.system.dropped:
            return Uniform.backs_off(self)
        if self.core.system.is_thin:
            return newton.has_failed() and self.thinning.retreat()
        # Dropping within the pattern saves too little to be worth any refinement.
        self.column_share *= 0.1 if newton.error <= 1 else 0
        return not newton.error <= 1


cdef class Unregularized(Uniform):
    cpdef tuple shifts(self):
        cdef double rho = Uniform.shifts(self)[0]
        cdef Index j
        # A free variable has no barrier, and could not be eliminated with nothing on its diagonal.
        for j in range(self.core.system.n):
            self.core.system.diagonal[j] = self.core.system.diagonal[j] or rho
        self.threshold = 0
        return NO_SHIFT, 0


REGULARIZATIONS = {"nondiagonal": NonDiagonal, "uniform": Uniform, "none": Unregularized}
