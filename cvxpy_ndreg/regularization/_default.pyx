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

from .thinning import USUAL_SOLVES, Thinning

# Stands for zero, where a free variable would otherwise divide by it.
NO_SHIFT = 1e-30

# A step may leave this share of the present residual, or of the one that the path allows.
cdef double ACCURACY = 0.1
# The path allows at most this share of the iterate's size.
cdef double MOST_ALLOWED = 1e-5
# A solve's error falls on other rows than the residual does, so only this much of a lead is relied on.
cdef double MOST_LEAD = 100
# A uniform shift may use this share of the step's tolerance. It is within the true system, so no
# refinement removes its error.
cdef double SHIFT_SHARE = 3e-4
# With ρδ above the unit roundoff, a quasi-definite matrix factors stably in any order. More gains nothing.
cdef double MOST_SHIFT = 1e-8
# The rounding error of a residual, as a share of the iterate's size.
cdef double ROUNDING = 1e-15
# A step with more than this many times its tolerance is found again.
cdef double USABLE_ERROR = 3
# Double-double cannot use the BLAS, so it is dear for a factor with more flops than this for each entry.
# Such a factor's steps may be this many times less accurate.
cdef double CHEAP_DIGITS = 100, LENIENCE = 10
# A dropped column may use this share of the tolerance, until the measured error says less.
cdef double COLUMN_SHARE = 0.1
cdef Index REFINEMENT_STEPS = 8


cdef double tolerance(Iterate w, double residual, double size, double other_size) noexcept:
    """A diverging iterate of the homogeneous model is a proof only if its residuals do not grow with it."""
    cdef double allowed = min(w.allowed_residual(other_size), MOST_ALLOWED * (1 if w.kappa else size))
    return max(ACCURACY * residual, ACCURACY * allowed, ROUNDING * size)


cdef double slack(double residual, double lead) noexcept:
    """The error in the solves that a residual can bear and still be ahead of μ."""
    return ACCURACY * residual * min(lead, MOST_LEAD)


cdef class Uniform(Regularization):
    """R_p = ρI and R_d = δI."""

    cdef public double column_share, noise, least_noise
    cdef public bint spares_digits
    cdef public Index budget

    def __init__(self, Core core):
        self.core, self.least_noise, self.budget = core, ROUNDING, REFINEMENT_STEPS
        self.spares_digits = core.whole.flops > CHEAP_DIGITS * core.whole.nnz
        self.choose_analysis()

    cdef choose_analysis(self):
        self.core.use(self.core.whole)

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
        if self.core.newton.has_failed():
            return self.stabilize()
        if self.core.newton.error > USABLE_ERROR:
            self.raise_shifts()
        return False

    cpdef bint stabilize(self) except -1:
        """Factor with more digits, or with larger shifts. Digits come first unless they are dear."""
        if self.spares_digits and self.raise_shifts():
            return True
        self.spares_digits = False
        if self.core.extend_precision():
            self.noise = 0
            return True
        return self.raise_shifts()

    cdef bint raise_shifts(self) noexcept:
        """Take the residuals to be so noisy that the smaller shift grows tenfold. False if it cannot."""
        cdef Core core = self.core
        cdef double ratio = (1 + core.point.y_size) / (1 + core.point.x_size)
        self.noise = 10 * max(self.noise, min(core.system.rho / ratio, core.system.delta * ratio))
        return self.noise < 10 * MOST_SHIFT

    cpdef tuple shifts(self):
        """Set the step's tolerances, and reg_thr: the shift that would use up the rows' tolerance."""
        cdef Core core = self.core
        cdef Iterate w = core.point
        cdef Refinement newton = core.newton
        cdef double x_size = 1 + w.x_size, y_size = 1 + w.y_size
        newton.row_tolerance = tolerance(w, w.primal_residual, x_size, y_size)
        newton.column_tolerance = tolerance(w, w.dual_residual, y_size, x_size)
        newton.budget, self.noise = self.budget, max(self.noise, self.least_noise)
        newton.most_error = USABLE_ERROR * (LENIENCE if self.spares_digits and not core.system.is_thin else 1)
        self.threshold = newton.row_tolerance / (core.point.dy_size or y_size)
        cdef double rho = SHIFT_SHARE * newton.column_tolerance / (core.point.dx_size or x_size)
        cdef double delta = SHIFT_SHARE * self.threshold
        # Noise in the dual residual moves x by noise / ρ, which must stay within its size. Likewise for y.
        rho, delta = max(rho, self.noise * y_size / x_size), max(delta, self.noise * x_size / y_size)
        newton.row_tolerance = max(newton.row_tolerance, slack(w.primal_residual, core.stepper.primal_lead))
        newton.column_tolerance = max(newton.column_tolerance, slack(w.dual_residual, core.stepper.dual_lead))
        return min(rho, MOST_SHIFT), min(delta, MOST_SHIFT)


cpdef bint can_thin(Core core) except -1:
    """An inexact step takes about three times the solves. Short of this, a free factor gains nothing."""
    return (core.whole.factor_seconds > 2 * USUAL_SOLVES * core.whole.solve_seconds and core.form.m > 0
            and core.form.bounds > 0 and not core.system.has_blocks)


cdef class NonDiagonal(Uniform):
    """The uniform shifts as a floor, and on top of them the row-wise R_p and R_d that drop N."""

    cdef readonly object thinning

    def __init__(self, Core core):
        self.thinning = Thinning(core) if can_thin(core) else None
        Uniform.__init__(self, core)
        if not core.system.has_blocks:
            core.system.shifts_by_rows, self.column_share = True, COLUMN_SHARE

    cdef choose_analysis(self):
        if self.thinning is None or not self.thinning.starts_thin():
            self.core.use(self.core.whole)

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
