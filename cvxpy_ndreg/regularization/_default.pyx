"""The default method's regularization, set by the error that it causes in the step.

After a full step, R_d leaves a primal residual R_d Δy, and R_p a dual residual R_p Δx. So the accuracy
that a step needs is settled first, from the residual that the path allows, and the shifts follow from
the size of the last step. They are not raised to suit the factorization: where double precision cannot
factor the system, double-double does. All of this is in the scaled problem.
"""

from ..ipm._core cimport Core
from ..ipm._loop cimport Regularization
from ..linalg.newton._refinement cimport Refinement
from ..linalg.sparse._vectors cimport Index
from ._accuracy cimport relax_by_leads, require_accuracy
from ._stability cimport MOST_SHIFT, Stability

from .levelling import levelling_for
from .thinning import USUAL_SOLVES, Thinning

# Stands for zero, where a free variable would otherwise divide by it.
NO_SHIFT = 1e-30

# A uniform shift may use this share of the step's tolerance. It is within the true system, so no
# refinement removes its error.
cdef double SHIFT_SHARE = 3e-4
# A dropped column may use this share of the tolerance, until the measured error says less.
cdef double COLUMN_SHARE = 0.1
cdef Index REFINEMENT_STEPS = 8


cdef class Uniform(Regularization):
    """R_p = ρI and R_d = δI. The arguments are those of `Stability`."""

    cdef readonly Stability stability
    cdef public double column_share
    cdef public Index budget

    def __init__(self, Core core, double least_noise=0, bint may_spare_digits=True):
        self.core, self.budget = core, REFINEMENT_STEPS
        self.stability = Stability(core, least_noise, may_spare_digits)
        self.choose_analysis()

    cdef choose_analysis(self):
        self.core.use(self.core.whole)

    cpdef bint factorize(self) except -1:
        cdef double rho, delta
        self.core.stepper.scale()
        while True:
            self.stability.prepare()
            require_accuracy(self.core)
            self.core.newton.budget = self.budget
            rho, delta = self.shifts()
            if self.core.system.factor(rho, delta, self.column_share * self.threshold) >= 0:
                return True
            if not self.stability.stabilize():
                return False

    cpdef bint backs_off(self) except -1:
        return self.stability.backs_off()

    cpdef tuple shifts(self):
        """Also set reg_thr: the shift that would use up the rows' tolerance."""
        cdef Core core = self.core
        cdef double x_size = 1 + core.point.x_size, y_size = 1 + core.point.y_size
        self.threshold = core.newton.row_tolerance / (core.point.dy_size or y_size)
        cdef double rho = SHIFT_SHARE * core.newton.column_tolerance / (core.point.dx_size or x_size)
        cdef double delta = SHIFT_SHARE * self.threshold, noise = self.stability.noise
        # Noise in the dual residual moves x by noise / ρ, which must stay within its size. Likewise for y.
        rho, delta = max(rho, noise * y_size / x_size), max(delta, noise * x_size / y_size)
        relax_by_leads(core)  # Only now: the error of a shift is there to stay, and must not use up a lead.
        return min(rho, MOST_SHIFT), min(delta, MOST_SHIFT)


cpdef bint can_thin(Core core) except -1:
    """An inexact step takes about three times the solves. Short of this, a free factor gains nothing."""
    return (core.whole.factor_seconds > 2 * USUAL_SOLVES * core.whole.solve_seconds and core.form.m > 0
            and core.form.bounds > 0 and not core.system.has_blocks and not core.system.has_dense)


cdef class NonDiagonal(Uniform):
    """The uniform shifts as a floor, and on top of them the row-wise R_p and R_d that drop N or level it."""

    cdef readonly object thinning, levelling

    def __init__(self, Core core, double least_noise=0, bint may_spare_digits=True):
        self.thinning = Thinning(core) if can_thin(core) else None
        Uniform.__init__(self, core, least_noise, may_spare_digits)
        self.levelling = levelling_for(core)
        if not (core.system.has_blocks or core.system.has_dense):
            core.system.shifts_by_rows, self.column_share = True, COLUMN_SHARE

    cdef choose_analysis(self):
        if self.thinning is None or not self.thinning.starts_thin():
            self.core.use(self.core.whole)

    cpdef bint factorize(self) except -1:
        if self.levelling is None:
            return Uniform.factorize(self)
        with self.levelling.applied():
            return Uniform.factorize(self)

    cpdef tuple shifts(self):
        cdef double rho, delta
        rho, delta = Uniform.shifts(self)
        if self.thinning is not None and not self.core.is_extended:
            self.thinning.revise(rho)
        return rho, delta

    cpdef bint backs_off(self) except -1:
        cdef Refinement newton = self.core.newton
        if self.levelling is not None and self.levelling.dropped:
            return self.levelling.backs_off()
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
