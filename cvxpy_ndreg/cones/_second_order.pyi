from ...forms._standard import StandardForm
from ._blocks import Blocks
from ._cone import Cone

class SecondOrderCones(Cone):
    blocks: Blocks
    def __init__(self, form: StandardForm) -> None: ...
