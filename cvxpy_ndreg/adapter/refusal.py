"""Which problems NDREG takes, and the error that says what is wrong with any other."""

from collections.abc import Iterable

from cvxpy.constraints import SOC, NonNeg, Zero
from cvxpy.error import SolverError

SOLVED_CONES = (Zero, NonNeg, SOC)
# The rest go by the name of CVXPY's class, since not every version has them all.
# CVXPY turns these into second-order cones, unless they are hidden within an expression.
CONVERTED = ("PowCone3DApprox", "RelEntrConeQuad")
WORDS = {
    "ExpCone": "exponential cones",
    "RelEntrConeQuad": "relative entropy cones",
    "OpRelEntrConeQuad": "relative entropy cones",
    "PSD": "semidefinite cones",
    "SvecPSD": "semidefinite cones",
    "PowCone3D": "power cones",
    "PowCone3DApprox": "power cones",
    "PowConeND": "power cones",
}


class UnsupportedError(SolverError):  # type: ignore[misc]
    """The problem is of a kind that NDREG does not solve."""


def require_supported(cones: Iterable[type], has_integers: bool) -> None:
    others = {cone.__name__ for cone in set(cones).difference(SOLVED_CONES)}
    causes = sorted({WORDS.get(name, f"{name} constraints") for name in others})
    if has_integers:
        causes.insert(0, "integer variables")
    if causes:
        raise UnsupportedError(f"The solver NDREG cannot solve this problem: it has {' and '.join(causes)}.")
