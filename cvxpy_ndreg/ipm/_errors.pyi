class Errors:
    primal: float
    dual: float
    gap: float
    complementarity: float
    merit: float
    def __init__(self, cost_unit: float) -> None: ...
