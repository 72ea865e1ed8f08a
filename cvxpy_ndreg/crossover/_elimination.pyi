from ..linalg.sparse._matrix import Matrix
from ..linalg.sparse._types import Ints
from ..machine.clock import Clock

class Lists:
    def __init__(self, count: int, room: int) -> None: ...

class Meter:
    def __init__(self, clock: Clock) -> None: ...

class Elimination:
    def __init__(self, M: Matrix, candidates: Ints, least: float, meter: Meter) -> None: ...
