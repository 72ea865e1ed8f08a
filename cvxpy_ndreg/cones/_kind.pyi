from ._barrier import Barrier
from ._cones import Cones

class Kind:
    name: str
    has_tilt: bool
    def barrier(self, cones: Cones) -> Barrier: ...
