"""The objects that one run of the method works on. They outlive it while the pattern holds."""

cimport cython

from ..forms._standard cimport StandardForm
from ..linalg.newton._analysis cimport Analysis, analyse, extended
from ..linalg.newton._refinement cimport Refinement
from ..linalg.newton._system cimport NewtonSystem
from ._iterate cimport Iterate
from ._stepper cimport Stepper
from .cones._second_order cimport SecondOrderCones

# A factorization in double-double runs at about a thirtieth of the speed. Beyond this it would take minutes.
cdef double MOST_EXTENDED_FLOPS = 2e10


@cython.final
cdef class Core:
    """`whole` is the analysis with no column dropped, `precise` the same in double-double once that has been
    needed, and `analysis` the one in use.
    """

    def __init__(self, StandardForm form, backend, Analysis whole=None):
        cdef SecondOrderCones cones = SecondOrderCones(form)
        self.form, self.backend, self.clock = form, backend, backend.clock
        self.whole = analyse(cones.blocks.A, form.Q, backend) if whole is None else whole
        self.system = NewtonSystem(cones.blocks.A, form.Q)
        self.newton, self.most_extended_flops = Refinement(self.system, self.clock), MOST_EXTENDED_FLOPS
        self.allocate(cones)

    cdef int allocate(self, SecondOrderCones cones) except -1:
        self.point = Iterate(self.form)
        self.stepper = Stepper(self.point, self.newton, cones)
        return 0

    cpdef int use(self, Analysis analysis) except -1:
        if analysis is not self.analysis:  # A thin factor is freed before the next is made.
            self.analysis = self.system.assembly = self.system.factorization = None
        analysis.build()
        self.analysis = analysis
        self.system.use(analysis.assembly, analysis.factorization)
        return 0

    @property
    def is_extended(self):
        return self.precise is not None and self.analysis is self.precise

    cpdef bint extend_precision(self) except -1:
        """Factor in double-double from now on. False if that is so already, or would be too slow."""
        if self.is_extended or self.whole.flops > self.most_extended_flops:
            return False
        if self.precise is None:
            try:
                self.precise = extended(self.whole, self.backend)
            except MemoryError:
                return False
        self.use(self.precise)
        self.system.clear_shifts()
        self.system.is_guarded = False
        self.stepper.scale()
        return True

    cpdef void restore(self) noexcept:
        """Forget what an earlier run left behind. An analysis must then be chosen with `use`."""
        self.system.clear_shifts()
        self.system.is_guarded, self.newton.spent = True, 0
        self.stepper.primal_lead = self.stepper.dual_lead = 0
        self.point.kappa = self.stepper.dx_size = self.stepper.dy_size = self.stepper.step_length = 0

    def reload(self, StandardForm form):
        """Take new data, if its Newton system has the analysed pattern."""
        cdef SecondOrderCones cones = SecondOrderCones(form)
        if not (cones.blocks.A.has_pattern_of(self.system.A) and form.Q.has_pattern_of(self.system.Q)):
            return False
        self.whole.reload(cones.blocks.A, form.Q)
        if self.precise is not None:
            self.precise.reload(cones.blocks.A, form.Q)
        self.form = form
        self.system.replace_values(cones.blocks.A, form.Q)
        self.allocate(cones)
        return True
