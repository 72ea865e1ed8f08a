"""The kinds of CVXPY's constraints that NDREG solves. A new kind of cone is one line of `CONES`."""

from collections.abc import Callable
from copy import copy
from typing import Any, NamedTuple

from cvxpy.constraints import PSD, SOC, ExpCone, NonNeg, PowCone3D, Zero

from ..cones._cones import Cones, product_of
from ..cones.named import ExponentialCone, PowerCone
from ..forms.inputs import read_cone_list
from .matrices import DECLARED, TRIANGLE, batch_shape, matrix_cones


class Kind(NamedTuple):
    entries: Callable[[Any], Any]
    """From CVXPY's dimensions of a problem, this kind's part of the `cones` of `ndreg.solve`, if any."""
    shape: Callable[[Any], tuple[int, ...]]
    """From a constraint, the shape of the array of whole cones that it holds."""


# In the order of CVXPY's rows, which begin with those of Zero and NonNeg.
CONES: dict[type, Kind] = {
    SOC: Kind(lambda dims: dims.soc, lambda constraint: constraint.args[0].shape),
    DECLARED: Kind(matrix_cones, batch_shape),
    ExpCone: Kind(
        lambda dims: dims.exp and ExponentialCone(dims.exp), lambda constraint: constraint.args[0].shape
    ),
    PowCone3D: Kind(
        lambda dims: dims.p3d and PowerCone(dims.p3d), lambda constraint: constraint.args[0].shape
    ),
}
SUPPORTED = [Zero, NonNeg, *CONES]
# A class that can arrive undeclared, and the declared one whose rows it shares.
ALIASES = {PSD: DECLARED}


class Declarations:
    """What CVXPY reads of a solver, to know which cones it takes and in what form."""

    SUPPORTED_CONSTRAINTS = SUPPORTED
    EXP_CONE_ORDER = (0, 1, 2)
    PSD_TRIANGLE_KIND, PSD_SQRT2_SCALING = TRIANGLE, True


# The kinds that are not solved go by the name of CVXPY's class, since not every version has them all.
# CVXPY turns these into second-order cones, unless they are hidden within an expression.
CONVERTED = ("PowCone3DApprox", "RelEntrConeQuad")
WORDS = {
    "RelEntrConeQuad": "relative entropy cones",
    "OpRelEntrConeQuad": "relative entropy cones",
    "PowCone3DApprox": "power cones",
    "PowConeND": "power cones",
}


def cone_list(dims: Any) -> Cones:
    return product_of([read_cone_list(part) for kind in CONES.values() if (part := kind.entries(dims))])


def present_dims(compiled: Any) -> Any:
    """CVXPY reads the exponents when it compiles, and may not notice that a Parameter in one has changed."""
    dims = copy(compiled.cone_dims)
    dims.p3d = [
        alpha for cone in compiled.constr_map[PowCone3D] for alpha in cone.alpha.value.ravel().tolist()
    ]
    return dims


def shape_of(constraint: Any) -> tuple[int, ...]:
    """An entry of a constraint with cones is one whole cone."""
    kind = CONES.get(ALIASES.get(type(constraint), type(constraint)))
    return tuple(constraint.shape if kind is None else kind.shape(constraint))
