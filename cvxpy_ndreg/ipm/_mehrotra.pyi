from ._loop import Method

START_SHIFT: float

class Mehrotra(Method):
    trusted_step: float
    least_correctors: int
