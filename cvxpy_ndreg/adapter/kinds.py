"""The kinds of CVXPY's constraints that NDREG solves. A new kind of cone is one line of `CONES`."""

from collections.abc import Callable
from typing import Any, NamedTuple

from cvxpy.constraints import SOC, NonNeg, Zero


class Kind(NamedTuple):
    entries: Callable[[Any], list[Any]]
    """From CVXPY's dimensions of a problem, this kind's entries in the `cones` of `ndreg.solve`."""
    shape: Callable[[Any], tuple[int, ...]]
    """From a constraint, the shape of the array of whole cones that it holds."""


# In the order of CVXPY's rows, which begin with those of Zero and NonNeg.
CONES: dict[type, Kind] = {
    SOC: Kind(lambda dims: dims.soc, lambda constraint: constraint.args[0].shape),
}
SUPPORTED = [Zero, NonNeg, *CONES]


def cone_list(dims: Any) -> list[Any]:
    return [entry for kind in CONES.values() for entry in kind.entries(dims)]


def shape_of(constraint: Any) -> tuple[int, ...]:
    """An entry of a constraint with cones is one whole cone."""
    kind = CONES.get(type(constraint))
    return tuple(constraint.shape if kind is None else kind.shape(constraint))
