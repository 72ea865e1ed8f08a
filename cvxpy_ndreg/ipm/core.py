"""The objects that one run of the method works on. They outlive it while the pattern holds."""

from ..forms._standard import StandardForm
from ..linalg.newton._refinement import Refinement
from ..linalg.newton._system import NewtonSystem
from ..linalg.newton.analysis import Analysis, Backend, analyse
from ._direction import Stepper
from ._iterate import Iterate


class Core:
    """`whole` is the analysis with no column dropped, and `analysis` the one in use."""

    def __init__(self, form: StandardForm, backend: Backend, longest: int) -> None:
        self.form, self.backend = form, backend
        self.whole = analyse(form.A, form.Q, backend, longest)
        self.system = NewtonSystem(form.A, form.Q)
        self.newton = Refinement(self.system, backend.clock)
        self._allocate()

    def _allocate(self) -> None:
        self.point, self.best = Iterate(self.form), Iterate(self.form)
        self.stepper = Stepper(self.point, self.newton)

    def use(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.system.use(*analysis.parts())

    def restore(self) -> None:
        """Forget what an earlier run left behind. An analysis must then be chosen with `use`."""
        self.system.clear_shifts()
        self.system.is_guarded = True
        self.stepper.dx_size = self.stepper.dy_size = self.newton.spent = 0

    def reload(self, form: StandardForm) -> bool:
        """Take new data, if its matrices have the analysed patterns."""
        old = self.form
        if not (form.A.has_pattern_of(old.A) and form.Q.has_pattern_of(old.Q)):
            return False
        self.whole.reload(form.A, form.Q)
        self.form = form
        self.system.replace_values(form.A, form.Q)
        if form.bounds == old.bounds:
            self.point.form = self.best.form = form
        else:
            self._allocate()
        return True
