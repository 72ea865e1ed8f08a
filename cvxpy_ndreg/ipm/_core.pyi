from ..forms._standard import StandardForm
from ..linalg.factor.backend import Backend
from ..linalg.newton._analysis import Analysis
from ..linalg.newton._refinement import Refinement
from ..linalg.newton._system import NewtonSystem
from ..machine.clock import Clock
from ._iterate import Iterate
from ._stepper import Stepper

class Core:
    form: StandardForm
    backend: Backend
    clock: Clock
    whole: Analysis
    analysis: Analysis
    precise: Analysis | None
    system: NewtonSystem
    newton: Refinement
    point: Iterate
    stepper: Stepper
    most_extended_flops: float
    is_extended: bool
    def __init__(self, form: StandardForm, backend: Backend, whole: Analysis | None = None) -> None: ...
    def use(self, analysis: Analysis) -> int: ...
    def extend_precision(self) -> bool: ...
    def restore(self) -> None: ...
    def reload(self, form: StandardForm) -> bool: ...
