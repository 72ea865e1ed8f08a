from ..forms._problem import Point
from ..forms._standard import StandardForm
from ..linalg.sparse._types import Reals

Saved = tuple[Reals, Reals, Reals]

class Iterate:
    form: StandardForm
    xy: Reals
    s: Reals
    z: Reals
    residual: Reals
    bound_residual: Reals
    kappa: float
    mu: float
    primal_leverage: float
    dual_leverage: float
    complementarity: float
    objective: float
    dual_objective: float
    slope: float
    support: float
    primal_residual: float
    dual_residual: float
    x_size: float
    y_size: float
    imbalance: float
    dx_size: float
    dy_size: float
    step_length: float
    def __init__(self, form: StandardForm) -> None: ...
    def measure(self) -> int: ...
    def advance(self, d: Direction, primal_step: float, dual_step: float) -> None: ...
    def saved(self) -> Saved: ...
    def restore(self, saved: Saved) -> None: ...
    def point(self) -> Point: ...

class Direction:
    dxy: Reals
    ds: Reals
    dz: Reals
    def longest_steps(self) -> tuple[float, float]: ...

def as_point(form: StandardForm, xy: Reals, z: Reals) -> Point: ...
