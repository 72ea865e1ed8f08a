from ..ipm._core import Core

class Stability:
    noise: float
    has_raised_noise: bool
    def __init__(self, core: Core, least_noise: float, may_spare_digits: bool) -> None: ...
    def stabilize(self) -> bool: ...
