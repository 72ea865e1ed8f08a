"""An interior point solver for linear, convex quadratic and conic programs.

Importing it registers the solver "NDREG" with CVXPY.
"""

from .adapter.conic import NDREG
from .adapter.explain import explain
from .adapter.export import write
from .adapter.registry import register as _register
from .adapter.relax import relax
from .batch import solve_many
from .cones.named import ExponentialCone, PowerCone, SemidefiniteCone
from .cones.packing import pack_symmetric, unpack_symmetric
from .conflicts import Explanation, Relaxation
from .files import read
from .linprog import linprog
from .result import Result, Status
from .solver import Solver, solve

__version__ = "0.1.0"
__all__ = [
    "NDREG",
    "Explanation",
    "ExponentialCone",
    "PowerCone",
    "Relaxation",
    "Result",
    "SemidefiniteCone",
    "Solver",
    "Status",
    "explain",
    "linprog",
    "pack_symmetric",
    "read",
    "relax",
    "solve",
    "solve_many",
    "unpack_symmetric",
    "write",
]

_register(NDREG())
