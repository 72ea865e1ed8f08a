from ._barrier import Barrier
from ._cones import Cones
from ._nonsymmetric import Nonsymmetric

class NonsymmetricBarrier(Barrier):
    def __init__(self, cones: Cones, kind: Nonsymmetric) -> None: ...
