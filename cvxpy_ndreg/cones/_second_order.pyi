from ._barrier import Barrier
from ._kind import Kind

class SecondOrder(Kind): ...
class LorentzBarrier(Barrier): ...

SECOND_ORDER: SecondOrder
