"""The objects that one run of the method works on. They outlive it while the pattern holds."""

from ..forms._standard import StandardForm
from ..linalg.newton._refinement import Refinement
from ..linalg.newton._system import NewtonSystem
from ..linalg.newton.analysis import LONGEST_ELIMINATED, Analysis, Backend, analyse, extended
from ._iterate import Iterate
from ._stepper import Stepper
from .cones._second_order import SecondOrderCones

# A factorization in double-double runs at about a thirtieth of the speed. Beyond this it would take minutes.
MOST_EXTENDED_FLOPS = 2e10


class Core:
    """`whole` is the analysis with no column dropped, and `analysis` the one in use."""

    def __init__(self, form: StandardForm, backend: Backend, longest: int = LONGEST_ELIMINATED) -> None:
        self.form, self.backend, cones = form, backend, SecondOrderCones(form)
        self.whole = analyse(cones.blocks.A, form.Q, backend, longest)
        self.system = NewtonSystem(cones.blocks.A, form.Q)
        self.newton = Refinement(self.system, backend.clock)
        self.is_feasible_enough = False  # Whether the residuals pass the final test, and only μ must fall.
        self._allocate(cones)

    def _allocate(self, cones: SecondOrderCones) -> None:
        self.point, self.best = Iterate(self.form), Iterate(self.form)
        self.stepper = Stepper(self.point, self.newton, cones)

    def use(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.system.use(*analysis.parts())

    @property
    def is_extended(self) -> bool:
        return self.analysis.longest == 0

    def extend_precision(self) -> bool:
        """Factor in double-double from now on. False if that is so already, or would be too slow."""
        if self.is_extended or self.whole.flops > MOST_EXTENDED_FLOPS:
            return False
        self.use(extended(self.whole, self.system.A, self.system.Q, self.backend))
        self.system.clear_shifts()
        self.system.is_guarded = False
        return True

    def restore(self) -> None:
        """Forget what an earlier run left behind. An analysis must then be chosen with `use`."""
        self.system.clear_shifts()
        self.system.is_guarded, self.is_feasible_enough = True, False
        self.point.kappa = self.stepper.dx_size = self.stepper.dy_size = self.newton.spent = 0

    def reload(self, form: StandardForm) -> bool:
        """Take new data, if its Newton system has the analysed pattern."""
        cones = SecondOrderCones(form)
        if not (cones.blocks.A.has_pattern_of(self.system.A) and form.Q.has_pattern_of(self.system.Q)):
            return False
        self.whole.reload(cones.blocks.A, form.Q)
        self.form = form
        self.system.replace_values(cones.blocks.A, form.Q)
        self._allocate(cones)
        return True
